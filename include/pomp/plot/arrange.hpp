// What the plots of all results share: choosing the variables, and making a figure of their panels.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/linkage.hpp>
#include <pomp/base/message.hpp>
#include <pomp/base/names.hpp>
#include <pomp/data/series.hpp>
#include <pomp/io/output_file.hpp>
#include <pomp/plot/drawing.hpp>
#include <pomp/plot/figure.hpp>
#include <pomp/plot/layout.hpp>
#include <pomp/plot/panel.hpp>

namespace pomp::detail {

/// More panels than this are too many to take in, so they are drawn only if asked for by name.
inline constexpr std::size_t most_panels = 24;

/// The variables to draw: those among `known` that the options name, where an array stands for all
/// its elements. If they name none, the first of the `usual` ones.
inline Names chosen_variables(const PlotOptions& options, const char* kind, const Names& known,
                              Names usual) {
  Names asked;
  for (const std::string& name : options.variables) {
    for (const std::size_t i : indices_of(kind, name, known)) asked.push_back(known[i]);
  }
  if (!asked.empty()) return asked;
  if (usual.size() > most_panels) usual.resize(most_panels);
  return usual;
}

/// An empty panel whose x axis is the time of the series, as dates if it has them.
inline Panel panel_over_time(const Series& series, const std::string& y_label,
                             Scale scale = Scale::linear) {
  return {.x_label = series.time_name,
          .y_label = y_label,
          .y_scale = scale,
          .x_calendar = series.calendar};
}

/// The title that the user chose, or else the plot's own.
inline std::string chosen_title(const PlotOptions& options, const std::string& own) {
  return options.title.empty() ? own : options.title;
}

/// The panels, row by row, in this many columns.
inline Figure figure_of(std::string_view title, const std::vector<Panel>& panels,
                        std::size_t columns = 1) {
  if (columns == 0) refuse("a figure needs at least one column");
  return Figure(std::make_shared<const Drawing>(Drawing{std::string(title), panels, columns}));
}

/// The panels in one to three columns, as suits their number.
inline Figure arrange(const PlotOptions& options, const std::string& title,
                      const std::vector<Panel>& panels) {
  std::size_t columns = 1;
  if (panels.size() > 2) columns = 2;
  if (panels.size() > 6) columns = 3;
  return figure_of(chosen_title(options, title), panels, columns);
}

}  // namespace pomp::detail

namespace pomp {

POMP_DRIVER std::string Figure::svg() const {
  if (!drawing_) return svg_;
  return detail::FigureLayout(drawing_->title, drawing_->panels, drawing_->columns).svg();
}

POMP_DRIVER void Figure::save(const std::filesystem::path& path) const {
  detail::write_file(path, [this](std::ostream& out) { out << svg(); });
}

}  // namespace pomp
