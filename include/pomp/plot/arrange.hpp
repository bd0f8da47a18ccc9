#pragma once

#include <cstddef>
#include <pomp/base/names.hpp>
#include <pomp/data/series.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/plot/layout.hpp>
#include <string>
#include <vector>

namespace pomp {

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

inline Figure figure_of(std::string_view title, const std::vector<Panel>& panels, std::size_t columns = 1) {
  if (columns == 0) refuse("a figure needs at least one column");
  return Figure(FigureLayout(title, panels, columns).svg());
}

inline Figure arrange(const PlotOptions& options, const std::string& title, const std::vector<Panel>& panels) {
  return figure_of(options.title.empty() ? title : options.title, panels,
                   panels.size() <= 2   ? 1U
                   : panels.size() <= 6 ? 2U
                                        : 3U);
}

}  // namespace detail

POMP_DRIVER void Figure::save(const std::filesystem::path& path) const {
  detail::write_file(path, [this](std::ostream& out) { out << svg_; });
}

}  // namespace pomp

namespace pomp::detail {

inline Panel panel_over_time(const Series& series, const std::string& y_label, Scale scale = Scale::linear) {
  return {.x_label = series.time_name, .y_label = y_label, .y_scale = scale, .x_calendar = series.calendar};
}

}  // namespace pomp::detail
