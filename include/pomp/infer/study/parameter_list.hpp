// The names and ranges of a row of parameters, which may be a model's or a whole panel's.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/engine/facts.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/model/ranges.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

struct ParameterList {
  std::size_t size() const { return names.size(); }

  std::size_t index(std::string_view name) const {
    return index_of("parameter", on_one_line(std::string(name)), names);
  }
  /// The name of an array stands for its elements, and that of a specific parameter for its copies.
  std::vector<std::size_t> indices(const std::string& name) const {
    return indices_of("parameter", on_one_line(name), names);
  }
  /// For each parameter, whether one of `chosen` stands for it.
  std::vector<bool> named_in(const Names& chosen) const {
    std::vector<bool> is_named(size());
    for (const std::string& name : chosen) {
      for (const std::size_t i : indices(name)) is_named[i] = true;
    }
    return is_named;
  }

  bool is_proportion(std::size_t i) const { return ranges[i].group != 0; }
  bool of_one_whole(std::size_t i, std::size_t j) const {
    return is_proportion(i) && ranges[i].group == ranges[j].group;
  }
  /// Chooses every proportion of a whole of which one is chosen.
  void widen_to_wholes(std::vector<bool>& chosen) const {
    for (std::size_t i = 0; i < size(); ++i) {
      if (!chosen[i] || !is_proportion(i)) continue;
      for (std::size_t j = 0; j < size(); ++j) {
        if (of_one_whole(i, j)) chosen[j] = true;
      }
    }
  }

  /// Refuses a value outside its range.
  void check(std::span<const double> values) const {
    POMP_ASSERT(values.size() == size());
    check_parameters(names, ranges, values);
  }
  void check(const Rows& sets) const {
    for (std::size_t i = 0; i < sets.size(); ++i) {
      POMP_ASSERT(sets[i].size() == size());
      check_parameters(names, ranges, sets[i], sets.size() > 1 ? message(" of set {}", i + 1) : "");
    }
  }

  Names names;
  std::vector<Range> ranges;
};

inline ParameterList parameters_of(const ModelFacts& model) { return {model.params, model.ranges}; }

/// A parameter as the user names it: `rho` for every unit, or `rho[Leeds]` for one.
struct ParameterName {
  explicit ParameterName(const std::string& written) : stem(written) {
    const std::size_t bracket = written.find('[');
    if (bracket == written.npos || !written.ends_with(']')) return;
    stem = written.substr(0, bracket);
    unit = written.substr(bracket + 1, written.size() - bracket - 2);
  }

  std::string stem;
  std::optional<std::string> unit;
};

/// The parameters that these names make specific. A whole is shared or specific as one.
inline std::vector<bool> specific_parameters(const ModelFacts& model, const Names& names) {
  const ParameterList params = parameters_of(model);
  std::vector<bool> chosen = params.named_in(names);
  params.widen_to_wholes(chosen);
  return chosen;
}

}  // namespace pomp::detail::inline POMP_ABI
