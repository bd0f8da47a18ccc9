// What a user can say about a table where its names and cells leave something open.
#pragma once

#include <map>
#include <string>

namespace pomp {

/// Says which columns of a table a model reads, where the names do not. An empty member is worked
/// out from the table.
struct Binding {
  /// The column of times, or "YEAR,WEEK".
  std::string time{};
  /// From a name in the model to a column.
  std::map<std::string, std::string> columns{};
  /// For dates: the one that is time 0, such as "1950-01-31".
  std::string origin{};
  /// For dates: the unit of time, which is "day", "week", "month" or "year" (365.25 days).
  std::string unit{};
  /// For dates that read both ways: "dmy" or "mdy".
  std::string date_order{};
  /// For numbered weeks: "iso" or "mmwr".
  std::string weeks{};
  /// Rows that are skipped are "missing", or the next count will "span" them.
  std::string gaps{};
  /// Says that counts which never fall are new counts all the same, and not running totals.
  bool new_counts = false;
  /// Results show dates, though there is an origin. Otherwise they then show the model's times.
  bool keep_dates = false;
};

}  // namespace pomp
