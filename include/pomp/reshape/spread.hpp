// Gives each group of a long table an element of an array.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <pomp/reshape/groups.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/selection.hpp>

namespace pomp::detail {

/// The element of an array that each row goes to. If nothing is spread, there is just one.
struct Spread {
  std::size_t size() const { return std::max<std::size_t>(legend.size(), 1); }

  RowClasses element_of_row;
  /// Which group became each element, as in "1 for 'young'". Empty if nothing is spread.
  Names legend{};
};

/// Orders the groups as the conditions name them, and the rest as they come in the table.
inline Spread find_spread(const TableContents& table, const ReshapeOptions& options) {
  // A column with more values is unlikely to be the one meant, and each costs a whole series.
  constexpr std::size_t most_elements = 1000;
  Spread spread{RowClasses(table.rows())};
  if (options.spread.empty()) return spread;
  const TableColumn& column = table.at(options.spread);
  const Levels levels(column);
  const std::size_t groups = levels.labels.size();
  if (groups > most_elements) {
    refuse("{}: {} has {} groups; choose among them with {}", setting::spread.name(),
           excerpt(column.name), groups, setting::where.name());
  }

  const std::size_t unplaced = groups;
  std::vector<std::size_t> element_of_level(groups, unplaced);
  const auto place = [&](std::size_t level) {
    if (element_of_level[level] != unplaced) return;
    const std::size_t element = spread.legend.size();
    element_of_level[level] = element;
    spread.legend.push_back(message("{} for {}", element + 1, excerpt(levels.labels[level])));
  };
  for (const auto& [name, value] : options.where) {
    if (table.find(name) != &column) continue;
    for (std::size_t level = 0; level < groups; ++level) {
      if (is_same_value(levels.labels[level], value)) place(level);
    }
  }
  for (std::size_t level = 0; level < groups; ++level) place(level);

  for (std::size_t row = 0; row < table.rows(); ++row) {
    spread.element_of_row[row] = element_of_level[levels.of_row[row]];
  }
  return spread;
}

}  // namespace pomp::detail
