#pragma once

#include <map>
#include <string>

namespace pomp {

/// Says which columns of a table a model reads, where the names do not. An empty member is worked out from the table.
struct Binding {
  std::string time{};                            ///< The column of times, or "YEAR,WEEK".
  std::map<std::string, std::string> columns{};  ///< From a name in the model to a column.
  std::string origin{};                          ///< For dates: the one that is time 0, as 1950-01-31.
  std::string unit{};                            ///< For dates: "day", "week", "month" or "year" (365.25 days).
  std::string date_order{};                      ///< For dates that read both ways: "dmy" or "mdy".
  std::string weeks{};                           ///< For numbered weeks: "iso" or "mmwr".
  std::string gaps{};       ///< Rows that are skipped are "missing", or the next count will "span" them.
  bool new_counts = false;  ///< Says that counts which never fall are no running totals.
};

}  // namespace pomp
