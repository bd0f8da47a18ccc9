// The times of a table's rows, before they are put on a model's scale. Such a time is a *stamp*:
// a number as it was written, or for a date the days since 1970.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/calendar/civil.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/io/csv_writer.hpp>

namespace pomp::detail {

/// What a table says of the time of each row.
struct Timeline {
  /// The name that the times have in output.
  std::string name;
  /// NaN where the time is missing. A week or a month has its last day.
  std::vector<double> stamps{};
  bool dated = true;
  /// What was taken for granted, though no interval depends on it.
  std::optional<Doubt> assumption{};
  /// The days in a week or a month, if the rows name those, and otherwise 0.
  double period = 0;
  /// How the weeks were read, if the rows name weeks.
  std::optional<WeekSystem> weeks{};
};

inline std::string stamp_text(double stamp, bool dated) {
  return dated ? date_text(stamp) : number_text(stamp);
}

/// A row of a table, with its time.
struct TimedRow {
  /// The row of a time that the table skips.
  static constexpr std::size_t absent = ~std::size_t{0};

  double stamp;
  std::size_t row;
};

/// Sorts by time and then by row. qsort spares every model's file the compiling of std::sort.
[[gnu::cold]] inline void sort_rows(std::vector<TimedRow>& rows) {
  if (rows.empty()) return;
  std::qsort(rows.data(), rows.size(), sizeof(TimedRow), [](const void* left, const void* right) {
    const TimedRow& a = *static_cast<const TimedRow*>(left);
    const TimedRow& b = *static_cast<const TimedRow*>(right);
    if (a.stamp != b.stamp) return (a.stamp > b.stamp) - (a.stamp < b.stamp);
    return (a.row > b.row) - (a.row < b.row);
  });
}

}  // namespace pomp::detail
