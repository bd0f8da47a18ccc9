#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/data/covariates.hpp>
#include <pomp/data/series.hpp>
#include <vector>

namespace pomp::detail {

[[gnu::cold]] POMP_DRIVER CovariateLookup::CovariateLookup(const Covariates& covariates, const Names& wanted)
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
  const TableColumn& time = find_time_column(table, columns, binding);
  times_ = read_times(table, time, binding);
  dated_ = holds_dates(time);
  values_ = std::vector<double>(times_.size() * size_);
  for (std::size_t row = 0; row < times_.size(); ++row) {
    for (std::size_t i = 0; i < size_; ++i) {
      const double value = values_[row * size_ + i] = table.number(*columns[i], row);
      if (std::isfinite(value)) continue;
      table.refuse_cell(*columns[i], row, "is not a finite number; fill in the covariate, or remove the row");
    }
  }
}

}  // namespace pomp::detail
