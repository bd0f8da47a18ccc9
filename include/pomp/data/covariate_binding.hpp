#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <vector>

namespace pomp::detail {

[[gnu::cold]] POMP_DRIVER CovariateLookup::CovariateLookup(const Covariates& covariates, const Names& wanted,
                                                           const Calendar& of_data)
    : size_(wanted.size()),
      interpolation_(covariates.options_.interpolation),
      extrapolate_(covariates.options_.extrapolate) {
  const TableContents& table = contents_of(covariates.table_);
  if (table.columns.empty()) {
    refuse("the model needs the covariates {}; give a table of them with --covariates FILE, or pomp::Covariates",
           comma_list(wanted));
  }
  require_data_rows(table);
  source_ = table.title();
  const Binding& binding = covariates.options_.binding;
  const ColumnList columns = columns_by_name(table, wanted, binding.columns, "covariate");
  for (std::size_t i = 0; i < size_; ++i) {
    if (columns[i] == nullptr) refuse_absent_column(table, wanted[i]);
  }
  const ColumnList time = find_time_columns(table, columns, binding).columns;
  const Timeline line = read_timeline(table, time, binding, of_data.exists());
  Calendar calendar = of_data;
  if (line.dated && (!binding.origin.empty() || !calendar.exists())) {
    if (binding.origin.empty()) {
      table.refuse_cell(*time.front(), 0,
                        "is a date, but the data have none; give the date that is time 0 with --origin YYYY-MM-DD, or "
                        "Binding::origin");
    }
    calendar = calendar_for(table, *time.front(), binding, 0);
  }
  if (!line.dated && of_data.in_tables) {
    table.refuse_cell(*time.front(), 0,
                      "is no date, but the data have dates; give dates here too, or the date that is time 0 with "
                      "--origin YYYY-MM-DD, or Binding::origin");
  }
  const std::vector<TimedRow> rows = ordered_rows(table, time, line);
  for (const TimedRow& row : rows) times_.push_back(line.dated ? calendar.time_of(row.stamp) : row.stamp);
  calendar_ = line.dated ? calendar : Calendar();
  values_ = std::vector<double>(times_.size() * size_);
  for (std::size_t row = 0; row < times_.size(); ++row) {
    for (std::size_t i = 0; i < size_; ++i) {
      const double value = values_[row * size_ + i] = table.number(*columns[i], rows[row].row);
      if (std::isfinite(value)) continue;
      table.refuse_cell(*columns[i], rows[row].row, "is not a finite number; fill in the covariate, or remove the row");
    }
  }
}

}  // namespace pomp::detail
