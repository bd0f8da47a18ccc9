#pragma once

#include <cstddef>
#include <filesystem>
#include <ostream>
#include <pomp/base/message.hpp>
#include <pomp/data/output_file.hpp>
#include <pomp/plot/layout.hpp>
#include <pomp/plot/panel.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace pomp {

/// A finished picture: a title, one legend, and panels filled in row by row.
class Figure {
 public:
  Figure(std::string_view title, const std::vector<detail::Panel>& panels, std::size_t columns = 1) {
    if (columns == 0) detail::refuse("a figure needs at least one column");
    svg_ = detail::FigureLayout(title, panels, columns).svg();
  }

  std::string svg() const { return svg_; }

  void save(const std::filesystem::path& path) const {
    detail::write_file(path, [this](std::ostream& out) { out << svg_; });
  }

 private:
  std::string svg_;
};

}  // namespace pomp
