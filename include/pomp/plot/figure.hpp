// A finished picture, and the options that every plot takes.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail {
struct Drawing;
}

namespace pomp {

/// What a user may change about any plot.
struct PlotOptions {
  /// Replaces the plot's own title.
  std::string title{};
  /// A panel for each of these states, observed variables or parameters, in place of the usual
  /// ones.
  std::vector<std::string> variables{};
};

/// A finished picture: a title, one legend, and panels filled in row by row.
class Figure {
 public:
  explicit Figure(std::string svg) : svg_(std::move(svg)) {}

  explicit Figure(std::shared_ptr<const detail::Drawing> drawing) : drawing_(std::move(drawing)) {}

  std::string svg() const;

  /// Writes the SVG to a file.
  void save(const std::filesystem::path& path) const;

 private:
  /// Null for a diagram, which has only its SVG.
  friend const detail::Drawing* drawing_of(const Figure& figure) { return figure.drawing_.get(); }

  std::shared_ptr<const detail::Drawing> drawing_;
  std::string svg_;
};

}  // namespace pomp
