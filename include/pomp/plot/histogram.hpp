// Draws a histogram on a panel.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/base/assert.hpp>
#include <pomp/plot/panel.hpp>

namespace pomp::detail {

/// The density of the values between two ends, as bars.
inline void add_histogram(Panel& panel, const std::vector<double>& values, double low, double high,
                          std::size_t bins, const std::string& label) {
  POMP_ASSERT(bins > 0);
  const double width = (high - low) / static_cast<double>(bins);
  std::vector<double> densities(bins);
  for (const double value : values) {
    const bool has_bin = value >= low && value <= high && width > 0;
    if (!has_bin) continue;
    const std::size_t bin = std::min(static_cast<std::size_t>((value - low) / width), bins - 1);
    densities[bin] += 1 / (width * static_cast<double>(values.size()));
  }

  // The bars are one band, whose upper edge has a vertex at both corners of each.
  std::vector<double> x;
  std::vector<double> heights;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    for (const std::size_t edge : {bin, bin + 1}) {
      x.push_back(low + width * static_cast<double>(edge));
      heights.push_back(densities[bin]);
    }
  }
  panel.band(x, std::vector<double>(x.size()), heights, {.label = label, .opacity = 0.55});
}

}  // namespace pomp::detail
