#pragma once

#include <functional>
#include <pomp/base/warn.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/table.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp {

/// What `reshape` does, in the order in which it does it.
struct ReshapeOptions {
  /// Keeps the rows in which a column has a value: any of them, if the column is named again. "NAME!" drops them.
  std::vector<std::pair<std::string, std::string>> where{};
  /// The dates are across the header, and each row is a group. The result has the columns `date` and `value`.
  bool wide = false;
  /// Each row is a case, with its time in this column. The result has the column `count`.
  std::string line_list{};
  /// The values are running totals, each of its own group.
  bool cumulative = false;
  /// The first and last time to keep: numbers, dates or weeks.
  std::string from{}, to{};
  /// Adds up the rows of equal time.
  bool sum = false;
  /// Makes NAME_1, NAME_2, ... of the groups in this column, in the order of `where`, or else of the table.
  std::string spread{};
  /// Adds up into intervals of this length: "week", "14 days", or a number in the unit of time.
  std::string every{};
  /// What a negative count becomes: "missing" or "zero".
  std::string negative{};
  /// Settles the times. If it has `columns`, only those are worked on, and they take the model's names.
  Binding binding{};
  std::function<void(const std::string&)> warn = detail::print_warning;
};

/// Turns a table as an agency publishes it into one with a row for each time. Throws InputError.
Table reshape(const Table& table, const ReshapeOptions& options);

namespace detail {

/// Whether there is more to do than to choose rows by value.
inline bool needs_times(const ReshapeOptions& how) {
  return how.wide || how.cumulative || how.sum ||
         !(how.line_list + how.from + how.to + how.spread + how.every + how.negative).empty();
}

/// All but `where`. `sole` names the one variable that is wanted, if no column is known to hold it.
Table reshape_chosen(const Table& table, const ReshapeOptions& options, const std::string& sole, Names& notes);

}  // namespace detail
}  // namespace pomp
