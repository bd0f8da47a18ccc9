#pragma once

#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/plot/figure.hpp>
#include <string>
#include <vector>

namespace pomp {

struct PlotOptions {
  /// Replaces the plot's own title.
  std::string title{};
  /// A panel for each of these states, observed variables or parameters, in place of the usual ones.
  std::vector<std::string> variables{};
};

namespace detail {

inline constexpr std::size_t most_panels = 24;

/// The panels asked for among those `known`, with one for each element of an array, or else the first of the usual
/// ones.
inline Names chosen_variables(const PlotOptions& options, const char* kind, const Names& known, Names usual) {
  Names asked;
  for (const std::string& name : options.variables) {
    for (const std::size_t i : indices_of(kind, name, known)) asked.push_back(known[i]);
  }
  if (!asked.empty()) return asked;
  if (usual.size() > most_panels) usual.resize(most_panels);
  return usual;
}

inline Figure arrange(const PlotOptions& options, const std::string& title, const std::vector<Panel>& panels) {
  return {options.title.empty() ? title : options.title, panels,
          panels.size() <= 2   ? 1U
          : panels.size() <= 6 ? 2U
                               : 3U};
}

}  // namespace detail
}  // namespace pomp
