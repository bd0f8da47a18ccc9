// Covariates: known functions of time that a model reads, interpolated from a table.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/data/binding.hpp>
#include <pomp/data/table.hpp>

namespace pomp {

enum class Interpolation {
  /// Straight lines between rows, continued outside the table.
  linear,
  /// Each row holds from its time until the next. The first and last hold outside the table.
  stepwise
};

struct CovariateOptions {
  Interpolation interpolation = Interpolation::linear;
  /// Allows a run to reach outside the table's times.
  bool extrapolate = false;
  Binding binding{};
};

/// Known functions of time, as a table with a column of times and a column for each.
class Covariates {
 public:
  Covariates() = default;
  Covariates(Table table, CovariateOptions options = {})
      : table_(std::move(table)), options_(std::move(options)) {}

 private:
  friend const Table& source_of(const Covariates& covariates) { return covariates.table_; }
  friend const CovariateOptions& options_of(const Covariates& covariates) {
    return covariates.options_;
  }

  Table table_;
  CovariateOptions options_;
};

namespace detail {

/// The covariates that one model reads, checked and in its order. Safe to share between threads.
class CovariateLookup {
 public:
  CovariateLookup() = default;

  /// Defined in data/covariate_binding.hpp.
  CovariateLookup(const Covariates& covariates, const Names& wanted, const Calendar& of_data = {});

  /// The number of covariates.
  std::size_t size() const { return size_; }
  Interpolation interpolation() const { return interpolation_; }
  const std::vector<double>& times() const { return times_; }
  double value(std::size_t row, std::size_t covariate) const {
    return values_[row * size_ + covariate];
  }
  bool dated() const { return calendar_.exists(); }

  /// Refuses a run that reaches outside the table, unless extrapolation was asked for.
  [[gnu::cold]] void require_span(double from, double to) const {
    if (size_ == 0 || extrapolate_) return;
    // R and spreadsheets round times to 15 digits when they save them.
    constexpr double rounding = 1e-14;
    const double slack = rounding * std::max(std::abs(times_.front()), std::abs(times_.back()));
    if (from >= times_.front() - slack && to <= times_.back() + slack) return;
    const auto when = [this](double t) {
      return calendar_.in_tables ? date_text(calendar_.days_at(t)) : message("{}", t);
    };
    refuse(
        "{} has covariates from time {} to {}, but the run needs them from {} to {}; "
        "extend the table, or allow extrapolation with {}{}",
        source_, when(times_.front()), when(times_.back()), when(from), when(to),
        setting::extrapolate.turned_on(), command_line_only(", or CovariateOptions::extrapolate"));
  }

  /// Without the rows after time t. The last that is left holds for ever.
  [[gnu::cold]] CovariateLookup known_until(double t) const {
    const auto later = std::upper_bound(times_.begin(), times_.end(), t);
    const auto rows = static_cast<std::size_t>(later - times_.begin());
    if (rows == 0) refuse("{} starts later, so none of its rows was known then", source_);
    CovariateLookup known = *this;
    known.times_.resize(rows);
    known.values_.resize(rows * size_);
    // A line through two equal rows is level.
    known.times_.push_back(t + 1);
    for (std::size_t i = 0; i < size_; ++i) known.values_.push_back(value(rows - 1, i));
    known.extrapolate_ = true;
    return known;
  }

  /// Writes the size() values at time `t`.
  void at(double t, double* out) const {
    if (size_ == 0) return;
    const auto later = std::upper_bound(times_.begin() + 1, times_.end(), t);
    const auto row = static_cast<std::size_t>(later - times_.begin()) - 1;
    const double* const here = &values_[row * size_];
    if (interpolation_ == Interpolation::stepwise || times_.size() == 1) {
      std::copy_n(here, size_, out);
      return;
    }
    // Measuring from the row at or before t makes every row's own value exact, the last one too.
    const std::size_t other = later == times_.end() ? row - 1 : row + 1;
    const double* const there = &values_[other * size_];
    const double fraction = (t - times_[row]) / (times_[other] - times_[row]);
    for (std::size_t i = 0; i < size_; ++i) out[i] = here[i] + fraction * (there[i] - here[i]);
  }

 private:
  std::size_t size_ = 0;
  Interpolation interpolation_ = Interpolation::linear;
  bool extrapolate_ = false;
  Calendar calendar_;
  /// What messages call the table.
  std::string source_;
  std::vector<double> times_;
  /// Times by covariates, row-major.
  std::vector<double> values_;
};

}  // namespace detail
}  // namespace pomp
