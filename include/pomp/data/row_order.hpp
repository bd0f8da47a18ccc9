// Puts a table's rows in order of time, and explains times that repeat or start again.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <pomp/calendar/timeline.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/columns.hpp>
#include <pomp/data/time_columns.hpp>

namespace pomp::detail {

/// The first column that tells two rows apart, or null. A column of text is preferred, since it
/// likely names groups.
[[gnu::cold]] inline const TableColumn* differing_column(const TableContents& table,
                                                         const ColumnList& time, std::size_t first,
                                                         std::size_t second) {
  const TableColumn* found = nullptr;
  for (const TableColumn& column : table.columns) {
    if (contains(time, column) || column.is_row_index()) continue;
    if (column.text(first) == column.text(second)) continue;
    if (column.is_text()) return &column;
    if (found == nullptr) found = &column;
  }
  return found;
}

[[gnu::cold]] inline bool looks_like_line_list(const TableContents& table) {
  for (const TableColumn& column : table.columns) {
    if (names_a_case(column.name) || is_one_of(column.name, "sex gender")) return true;
  }
  return false;
}

/// Refuses two rows of one time, with every remedy that could apply.
[[noreturn, gnu::cold]] inline void refuse_repeat(const TableContents& table,
                                                  const ColumnList& time, std::size_t first,
                                                  std::size_t second) {
  const std::string for_cases =
      message("count the rows with {}", setting::line_list.set_to(time.front()->name));
  std::string for_counts = message("add them up with {}", setting::sum.turned_on());
  if (const TableColumn* group = differing_column(table, time, first, second)) {
    for_counts = message(
        "they differ in {}, so choose one with {}, {}, fit them as a panel with {}, "
        "or make an array of them with {}",
        excerpt(group->name),
        setting::where.set_to(message("{}={}", group->name, group->text(first))), for_counts,
        setting::by.set_to(group->name), setting::spread.set_to(group->name));
  }
  if (looks_like_line_list(table)) {
    table.refuse_cell(*time.back(), second,
                      message("repeats a time, as in a line list: {}. If the rows hold counts, {}",
                              for_cases, for_counts));
  }
  table.refuse_cell(
      *time.back(), second,
      message("repeats a time: {}. If each row is a case, {}", for_counts, for_cases));
}

/// Whether numbers that fall only at row `fall` are weeks or months that start again at New Year.
inline bool restarts_at_new_year(const std::vector<double>& numbers, std::size_t fall) {
  return numbers[fall] <= 1 && numbers[fall - 1] >= 12 && numbers.back() < numbers.front();
}

/// The rows in order of time, which may repeat. Refuses a row without a time.
[[gnu::cold]] inline std::vector<TimedRow> timed_rows(const TableContents& table,
                                                      const ColumnList& time,
                                                      const Timeline& line) {
  std::vector<TimedRow> rows;
  rows.reserve(line.stamps.size());
  std::size_t falls = 0;
  std::size_t last_fall = 0;
  for (std::size_t row = 0; row < line.stamps.size(); ++row) {
    if (!std::isfinite(line.stamps[row])) {
      table.refuse_cell(*time.front(), row, "is not a time; every row needs a finite one");
    }
    if (row > 0 && line.stamps[row] < line.stamps[row - 1]) {
      ++falls;
      last_fall = row;
    }
    rows.push_back({line.stamps[row], row});
  }
  if (!line.dated && falls == 1 && restarts_at_new_year(line.stamps, last_fall)) {
    for (const TableColumn& column : table.columns) {
      if (!holds_dates(column)) continue;
      table.refuse_cell(*time.front(), last_fall,
                        message("starts the count again; take the dates with {}",
                                setting::time.set_to(column.name)));
    }
    table.refuse_cell(
        *time.front(), last_fall,
        message("starts the count again; give the year too, with {}{}",
                setting::time.set_like("YEAR,WEEK"), command_line_only(" or Binding::time")));
  }
  if (falls > 0) sort_rows(rows);
  return rows;
}

/// As timed_rows, but refuses a time that repeats.
[[gnu::cold]] inline std::vector<TimedRow> ordered_rows(const TableContents& table,
                                                        const ColumnList& time,
                                                        const Timeline& line) {
  std::vector<TimedRow> rows = timed_rows(table, time, line);
  for (std::size_t k = 1; k < rows.size(); ++k) {
    if (rows[k].stamp == rows[k - 1].stamp) {
      refuse_repeat(table, time, rows[k - 1].row, rows[k].row);
    }
  }
  return rows;
}

/// Whether the user said that skipped rows are missing, so that they are to be put in.
[[gnu::cold]] inline bool fills_gaps(const Binding& binding) {
  if (!binding.gaps.empty() && !is_one_of(binding.gaps, "missing span")) {
    refuse("gaps are {}, but must be missing or span", excerpt(binding.gaps));
  }
  return is_one_of(binding.gaps, "missing");
}

/// The remedy for a doubt about skipped rows. `if_spanned` says when the next count covers them.
[[gnu::cold]] inline std::string remedy_for_gaps(const char* if_spanned) {
  return message("{}, say so with {}, and if not, give {}", if_spanned,
                 setting::gaps.set_to("span"), setting::gaps.set_to("missing"));
}

}  // namespace pomp::detail
