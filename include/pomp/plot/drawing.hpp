// What a figure shows, as values and not yet as pixels. R and Python draw this on their own
// devices.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <pomp/plot/panel.hpp>

namespace pomp::detail {

struct Drawing {
  std::string title;
  /// Row by row.
  std::vector<Panel> panels;
  std::size_t columns;
};

}  // namespace pomp::detail
