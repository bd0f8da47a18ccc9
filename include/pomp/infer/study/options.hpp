// How data are divided: into the independent units of a panel, or into blocks of coupled places.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace pomp {

struct PanelOptions {
  /// The column that names the unit, in the data and in any covariates that differ between units.
  std::string by{};
  /// The parameters that are estimated for each unit apart. The others are shared.
  std::vector<std::string> specific{};
  /// Starts each unit this long before its first observation, in place of PompOptions::t0.
  std::optional<double> lead_in{};
  /// The start of particular units, in place of either.
  std::map<std::string, double> t0{};
  /// Whether a search resamples every unit's specific parameters along with each unit's filter, as
  /// the original panel iterated filter does. By default it does not, which is the marginalised
  /// variant.
  bool joint = false;
};

struct BlockOptions {
  /// The places in each block, counted from 1. Those that are left out go into blocks of `size`, in
  /// order.
  std::vector<std::vector<std::int64_t>> blocks{};
  std::int64_t size = 1;
  /// The arrays of POMP_PLACES that are estimated for each place apart. The others get one value
  /// for all places.
  std::vector<std::string> specific{};
};

}  // namespace pomp
