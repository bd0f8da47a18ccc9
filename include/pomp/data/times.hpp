#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <pomp/data/timeline.hpp>
#include <string>
#include <vector>

// Putting rows in order of time, and finding those that are skipped.
namespace pomp::detail {

struct TimedRow {
  /// For a row that the table skips.
  static constexpr std::size_t absent = ~std::size_t{0};

  double stamp;
  std::size_t row;
};

/// By time and then by row. qsort spares every model's file the compiling of std::sort.
[[gnu::cold]] inline void sort_rows(std::vector<TimedRow>& rows) {
  if (rows.empty()) return;
  std::qsort(rows.data(), rows.size(), sizeof(TimedRow), [](const void* left, const void* right) {
    const TimedRow &a = *static_cast<const TimedRow*>(left), &b = *static_cast<const TimedRow*>(right);
    return a.stamp != b.stamp ? (a.stamp > b.stamp) - (a.stamp < b.stamp) : (a.row > b.row) - (a.row < b.row);
  });
}

/// Names what tells the two rows apart, and the flags that go with it.
[[noreturn, gnu::cold]] inline void refuse_repeat(const TableContents& table, const ColumnList& time, std::size_t first,
                                                  std::size_t second) {
  const TableColumn* group = nullptr;
  bool lists_cases = false;
  for (const TableColumn& column : table.columns) {
    lists_cases |= names_a_case(column.name) || is_one_of(column.name, "sex gender");
    const bool differs = !contains(time, column) && !column.is_row_index() && column.text(first) != column.text(second);
    if (differs && (group == nullptr || (!group->is_text() && column.is_text()))) group = &column;
  }
  const std::string counted = message("count the rows with --line-list {}", shell_word(time.front()->name));
  const std::string chosen = group == nullptr
                                 ? "add them up with --sum"
                                 : message(
                                       "they differ in {}, so choose one with --where {}, add them up with --sum, fit "
                                       "them as a panel with --by {}, or make an array of them with --spread {}",
                                       excerpt(group->name), shell_word(group->name + '=' + group->text(first)),
                                       shell_word(group->name), shell_word(group->name));
  table.refuse_cell(*time.back(), second,
                    lists_cases
                        ? message("repeats a time, as in a line list: {}. If the rows hold counts, {}", counted, chosen)
                        : message("repeats a time: {}. If each row is a case, {}", chosen, counted));
}

/// Sorted. Refuses a row without a time, and weeks or months that start again at New Year.
[[gnu::cold]] inline std::vector<TimedRow> timed_rows(const TableContents& table, const ColumnList& time,
                                                      const Timeline& line) {
  std::vector<TimedRow> rows;
  rows.reserve(line.stamps.size());
  std::size_t falls = 0, fall = 0;
  for (std::size_t row = 0; row < line.stamps.size(); ++row) {
    if (!std::isfinite(line.stamps[row]))
      table.refuse_cell(*time.front(), row, "is not a time; every row needs a finite one");
    if (row > 0 && line.stamps[row] < line.stamps[row - 1]) ++falls, fall = row;
    rows.push_back({line.stamps[row], row});
  }
  const bool restarts =
      falls == 1 && line.stamps[fall] <= 1 && line.stamps[fall - 1] >= 12 && line.stamps.back() < line.stamps.front();
  if (restarts && !line.dated)
    table.refuse_cell(*time.front(), fall,
                      "starts the count again; give the year too, with --time YEAR,WEEK or Binding::time");
  if (falls > 0) sort_rows(rows);
  return rows;
}

/// The rows in order of time, one for each.
[[gnu::cold]] inline std::vector<TimedRow> ordered_rows(const TableContents& table, const ColumnList& time,
                                                        const Timeline& line) {
  std::vector<TimedRow> rows = timed_rows(table, time, line);
  for (std::size_t k = 1; k < rows.size(); ++k) {
    if (rows[k].stamp == rows[k - 1].stamp) refuse_repeat(table, time, rows[k - 1].row, rows[k].row);
  }
  return rows;
}

/// How far apart a series has its rows when none is skipped.
struct Spacing {
  /// The shortest interval that is not rare; `lone` if there is one row.
  [[gnu::cold]] Spacing(const std::vector<TimedRow>& rows, const Timeline& line, double lone)
      : step(lone), monthly(line.dated) {
    std::vector<TimedRow> gaps;
    const std::size_t enough = 10000;
    for (std::size_t k = 1; k < std::min(rows.size(), enough); ++k)
      gaps.push_back({rows[k].stamp - rows[k - 1].stamp, 0});
    sort_rows(gaps);
    // Months differ by a tenth in length.
    std::size_t most = 0;
    for (std::size_t i = 0, end = 0; i < gaps.size(); ++i) {
      while (end < gaps.size() && gaps[end].stamp <= 1.12 * gaps[i].stamp) ++end;
      most = std::max(most, gaps[i].row = end - i);
    }
    for (std::size_t i = gaps.size(); i-- > 0;) {
      if (4 * gaps[i].row > most) step = gaps[i + gaps[i].row / 2].stamp;
    }
    // A few weeks that are far apart do not make a series of fortnights.
    if (line.period > 0 && most < 3) step = line.period;
    whole_days = line.dated && step > 0.9;
    monthly = monthly && step >= 28;
    for (std::size_t k = 0; monthly && k < rows.size(); ++k) monthly = ends_a_month(rows[k].stamp);
  }

  /// The nearest time of the kind that the rows have, counted from one of them.
  [[gnu::cold]] double moved(double stamp, double by) const {
    if (!monthly) return stamp + (whole_days ? std::round(by) : by);
    const CivilDate near = civil_date(stamp + by + 15);
    return month_start(near.year, near.month) - 1;
  }

  /// The number of intervals between two rows.
  double count(double from, double to) const { return std::round((to - from) / step - 1e-9); }

  double step;
  bool monthly;
  bool whole_days = false;
};

/// Whether skipped rows are missing, rather than spanned or left unsaid.
[[gnu::cold]] inline bool fills_gaps(const Binding& binding) {
  if (!binding.gaps.empty() && !is_one_of(binding.gaps, "missing span"))
    refuse("gaps are {}, but must be missing or span", excerpt(binding.gaps));
  return is_one_of(binding.gaps, "missing");
}

[[gnu::cold]] inline std::vector<TimedRow> with_skipped_rows(const TableContents& table,
                                                             const std::vector<TimedRow>& rows,
                                                             const Spacing& spacing) {
  if (!(spacing.count(rows.front().stamp, rows.back().stamp) < 1e7))
    refuse("{} would have over 10 million rows with those it skips; look for a mistyped time", table.title());
  std::vector<TimedRow> all{rows.front()};
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double from = rows[k - 1].stamp, length = rows[k].stamp - from, count = spacing.count(from, rows[k].stamp);
    for (double j = 1; j < count; ++j) {
      const double stamp = spacing.moved(from, length * j / count);
      if (stamp > all.back().stamp && stamp < rows[k].stamp) all.push_back({stamp, TimedRow::absent});
    }
    all.push_back(rows[k]);
  }
  return all;
}

inline std::string stamp_text(double stamp, bool dated) { return dated ? date_text(stamp) : number_text(stamp); }

}  // namespace pomp::detail
