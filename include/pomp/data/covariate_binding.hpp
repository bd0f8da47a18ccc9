// Reads the covariates that a model needs from their table, on the same scale of time as the data.
#pragma once

#include <cstddef>
#include <vector>

#include <pomp/data/columns.hpp>
#include <pomp/data/covariates.hpp>
#include <pomp/data/row_order.hpp>
#include <pomp/data/time_columns.hpp>
#include <pomp/data/time_reading.hpp>

namespace pomp::detail {

/// The calendar for the covariates' dates, which is that of the data unless they have an origin of
/// their own. It does not exist if their times are numbers.
[[gnu::cold]] inline Calendar covariate_calendar(const TableContents& table,
                                                 const TableColumn& time, bool dated,
                                                 const Binding& binding, const Calendar& of_data) {
  const auto origin_remedy = [] {
    return message("the date that is time 0 with {}{}", setting::origin.set_like("YYYY-MM-DD"),
                   command_line_only(", or Binding::origin"));
  };
  if (!dated) {
    if (!of_data.exists() || of_data.has_stated_origin) return {};
    table.refuse_cell(time, 0,
                      message("is no date, but the data have dates; give dates here too, or {}",
                              origin_remedy()));
  }
  if (!binding.origin.empty()) return calendar_for(table, time, binding, 0);
  if (!of_data.exists()) {
    table.refuse_cell(time, 0,
                      message("is a date, but the data have none; give {}", origin_remedy()));
  }
  return of_data;
}

/// Refuses two rows of one time. Covariates are not reshaped, so most remedies for data would fail.
[[gnu::cold]] inline void refuse_repeated_covariates(const TableContents& table,
                                                     const ColumnList& time, ColumnList read,
                                                     const std::vector<TimedRow>& rows) {
  read.insert(read.end(), time.begin(), time.end());
  for (std::size_t k = 1; k < rows.size(); ++k) {
    if (rows[k].stamp != rows[k - 1].stamp) continue;
    std::string remedy = "give the covariates one row for each time";
    if (const TableColumn* group = differing_column(table, read, rows[k - 1].row, rows[k].row)) {
      const std::string first = message("{}={}", group->name, group->text(rows[k - 1].row));
      remedy += commands_only(message(
          ". They differ in {}, so you can also choose one with {}, or fit a panel with {}",
          excerpt(group->name), setting::where.set_to(first), setting::by.set_to(group->name)));
    }
    table.refuse_cell(*time.back(), rows[k].row, message("repeats a time; {}", remedy));
  }
}

[[gnu::cold]] POMP_DRIVER CovariateLookup::CovariateLookup(const Covariates& covariates,
                                                           const Names& wanted,
                                                           const Calendar& of_data)
    : size_(wanted.size()),
      interpolation_(options_of(covariates).interpolation),
      extrapolate_(options_of(covariates).extrapolate) {
  const TableContents& table = contents_of(source_of(covariates));
  if (table.columns.empty()) {
    refuse("the model needs the covariates {}; give a table of them with {}{}", comma_list(wanted),
           setting::covariates.set_like("FILE"), command_line_only(", or pomp::Covariates"));
  }
  require_data_rows(table);
  source_ = table.title();

  const Binding& binding = options_of(covariates).binding;
  const ColumnList columns = columns_by_name(table, wanted, binding.columns, "covariate");
  for (std::size_t i = 0; i < size_; ++i) {
    if (columns[i] == nullptr) refuse_absent_column(table, wanted[i]);
  }
  const ColumnList time = find_time_columns(table, columns, binding).columns;
  const Timeline line = read_timeline(table, time, binding, of_data.exists());
  calendar_ = covariate_calendar(table, *time.front(), line.dated, binding, of_data);

  const std::vector<TimedRow> rows = timed_rows(table, time, line);
  refuse_repeated_covariates(table, time, columns, rows);
  times_ = model_times(rows, calendar_);
  values_.reserve(rows.size() * size_);
  for (const auto& [stamp, row] : rows) {
    for (const TableColumn* column : columns) {
      values_.push_back(
          table.finite_number(*column, row, "fill in the covariate, or remove the row"));
    }
  }
}

}  // namespace pomp::detail
