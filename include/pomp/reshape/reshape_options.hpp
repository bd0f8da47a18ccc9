// Declares pomp::reshape, which turns the layouts that agencies publish into one row for each time.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/base/names.hpp>
#include <pomp/base/warn.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/table.hpp>

namespace pomp {

/// What `reshape` does, in the order in which it does it.
struct ReshapeOptions {
  /// Pairs of a column and a value, which keep the rows that have that value. The values for one
  /// column are alternatives. With "NAME!" for the column, such rows are dropped instead.
  std::vector<std::pair<std::string, std::string>> where{};
  /// The dates are across the header, and each row is a group. The result has the columns `date`
  /// and `value`. Or else there is a column for each year beside one of weeks or months, or a
  /// column for each group, which `where` or `spread` may then call by any new name.
  bool wide = false;
  /// Each row is a case, with its time in this column. The result has the column `count`.
  std::string line_list{};
  /// The values are running totals, each of its own group.
  bool cumulative = false;
  /// The first time to keep: a number, a date or a week.
  std::string from{};
  /// The last time to keep.
  std::string to{};
  /// Adds up the rows of equal time.
  bool sum = false;
  /// Makes NAME_1, NAME_2, ... of the groups in this column, in the order of `where`, or else of
  /// the table.
  std::string spread{};
  /// Adds up into intervals of this length: "week", "14 days", or a number in the unit of time.
  std::string every{};
  /// What a negative count becomes: "missing" or "zero".
  std::string negative{};
  /// Settles the times. If it has `columns`, only those are worked on, and they take the model's
  /// names.
  Binding binding{};
  /// Gets the text of each warning.
  std::function<void(const std::string&)> warn = detail::print_warning;
  /// The columns of the result that are reporting streams, each with its period as POMP_STREAMS has
  /// it, or 0. Their cells between reports are not missing values. For dates a period is in
  /// `binding.unit`, or else in days.
  std::map<std::string, double> streams{};
  /// The rows are revisions, dated in this column. They are resolved before anything else is done.
  std::string versions{};
  /// With `versions`, the moment as of which to take them. Without one, it is the latest.
  std::string as_of{};
};

/// Turns a table as an agency publishes it into one with a row for each time. Throws InputError.
Table reshape(const Table& table, const ReshapeOptions& options);

namespace detail {

/// Whether there is more to do than to choose rows by value.
inline bool needs_times(const ReshapeOptions& how) {
  return how.wide || how.cumulative || how.sum ||
         !(how.line_list + how.from + how.to + how.spread + how.every + how.negative).empty();
}

/// Does every step but `where`. `sole` names the model's variable if it has only one, and is
/// otherwise empty. `notes` becomes the drafts of what was taken for granted. Doubts are appended
/// to `doubts` as they are found, also before a refusal, and `options.warn` is not called.
Table reshape_chosen(const Table& table, const ReshapeOptions& options, const std::string& sole,
                     Names& notes, Doubts& doubts);

/// The long form of a table that has times or years across its header. `binding` learns where the
/// times are.
TableContents long_form_of(const TableContents& table, bool cumulative, Binding& binding);

}  // namespace detail
}  // namespace pomp
