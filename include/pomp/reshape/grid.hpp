// The form in which counts pass between the steps of `reshape`.
#pragma once

#include <cstddef>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/table_column.hpp>

namespace pomp::detail {

/// What is known of how a column of a grid came about.
struct ColumnOrigin {
  /// The column of the table that it is made from.
  const TableColumn* source;
  /// For a reporting stream, the time from one report to the next, and otherwise 0.
  double cadence;
  /// How many values of the table went into each row.
  std::vector<int> values{};
};

/// Named columns of numbers at increasing times.
struct Grid {
  std::vector<double> stamps{};
  Names names{};
  std::vector<std::vector<double>> columns{};
  /// A row of the source for each time, to which messages point. A line list has none.
  std::vector<std::size_t> rows{};
  /// One for each column. A line list has none.
  std::vector<ColumnOrigin> origins{};
};

}  // namespace pomp::detail
