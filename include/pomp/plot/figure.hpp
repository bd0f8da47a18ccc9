#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace pomp {

struct PlotOptions {
  /// Replaces the plot's own title.
  std::string title{};
  /// A panel for each of these states, observed variables or parameters, in place of the usual ones.
  std::vector<std::string> variables{};
};

/// A finished picture: a title, one legend, and panels filled in row by row.
class Figure {
 public:
  explicit Figure(std::string svg) : svg_(std::move(svg)) {}

  std::string svg() const { return svg_; }

  void save(const std::filesystem::path& path) const;

 private:
  std::string svg_;
};

}  // namespace pomp
