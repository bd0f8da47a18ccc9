// The times that follow a series, and how far each is from the origin of a forecast.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <pomp/commands/options.hpp>
#include <pomp/infer/study/units.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Rows that fall on one day of the month, every so many months.
struct MonthlyRows {
  /// Their day in a month, or its last if it is too short. The month may be counted on past 12.
  double day_in(int year, int month) const {
    return std::min(month_start(year, month) + day - 1, month_start(year, month + 1) - 1);
  }

  int months;
  int day;
};

/// No month is further than this many days from the mean month.
inline constexpr double month_slack = 3;

inline std::optional<MonthlyRows> monthly_rows(const Series& data) {
  constexpr int longest_month = 31;
  // Rows are dated to the second, so less than this share of a day is rounding.
  constexpr double rounding = 1e-6;
  const double step = data.step * data.calendar.unit;
  const double months = std::round(step / days_in("month"));
  const bool is_monthly = months >= 1 && std::abs(step - months * days_in("month")) <= month_slack;
  if (!is_monthly || step > latest_day) return std::nullopt;

  std::vector<double> days;
  MonthlyRows rows{static_cast<int>(months), 1};
  for (const double time : data.times) {
    days.push_back(std::floor(data.calendar.days_at(time) + rounding));
    rows.day = std::max(rows.day, civil_date(days.back()).day);
  }
  if (std::all_of(days.begin(), days.end(), ends_a_month)) rows.day = longest_month;
  for (const double day : days) {
    const CivilDate date = civil_date(day);
    if (day != rows.day_in(date.year, date.month)) return std::nullopt;
  }
  return rows;
}

/// A unit with one row has no interval of its own, so it takes that of the unit with most rows. If
/// it is in step with their months, it takes their times too, which settle the day of the month.
inline Series paced_by_panel(const Series& own, const Units& units) {
  if (own.times.size() > 1) return own;
  const Series* longest = &own;
  for (const SharedProblem& unit : units.problems) {
    if (unit->data.times.size() > longest->times.size()) longest = &unit->data;
  }
  Series alone = own;
  alone.step = longest->step;
  Series joined = alone;
  joined.times.insert(joined.times.begin(), longest->times.begin(), longest->times.end());
  return monthly_rows(joined) ? joined : alone;
}

/// The times that follow the data at their usual interval, as far as the horizon.
inline std::vector<double> forecast_times(const Series& data, double horizon) {
  // A horizon that falls just short of a whole number of intervals, as by rounding, reaches it.
  constexpr double slack = 0.01;
  constexpr double most_intervals = 1e6;
  const Calendar& calendar = data.calendar;
  const std::optional<MonthlyRows> monthly = monthly_rows(data);
  const double intervals = std::floor(monthly ? (horizon * calendar.unit + month_slack) /
                                                    (monthly->months * days_in("month"))
                                              : horizon / data.step + slack);
  if (!(intervals >= 1 && intervals <= most_intervals)) {
    refuse("{} is {}, but must be 0, or from one to a million of the data's intervals of {:.6}",
           option::horizon.name(), horizon, data.step);
  }
  std::vector<double> times;
  const double last =
      std::round(calendar.days_at(data.times.back()) * seconds_in_day) / seconds_in_day;
  if (!monthly || last + horizon * calendar.unit > latest_day - month_slack) {
    for (double k = 1; k <= intervals; ++k) times.push_back(data.times.back() + k * data.step);
    return times;
  }
  const CivilDate date = civil_date(last);
  const double time_of_day = last - std::floor(last);
  for (int k = 1; k <= intervals; ++k) {
    const double day = monthly->day_in(date.year, date.month + k * monthly->months);
    times.push_back(calendar.time_of(day + time_of_day));
  }
  return times;
}

/// Measures in the model's unit of time. Under monthly data a whole number of months has one
/// length, so that forecasts from different origins share their horizons.
class HorizonRule {
 public:
  explicit HorizonRule(const Series& data)
      : month_(monthly_rows(data) ? days_in("month") / data.calendar.unit : 0) {}

  double between(double origin, double time) const {
    double horizon = time - origin;
    if (month_ > 0) {
      const double whole = std::round(horizon / month_) * month_;
      if (std::abs(horizon - whole) <= month_slack / days_in("month") * month_) horizon = whole;
    }
    // Rounding errors would part horizons that are meant to be equal.
    constexpr double precision = 1e9;
    return std::round(horizon * precision) / precision + 0.0;
  }

 private:
  double month_;
};

}  // namespace pomp::detail::inline POMP_ABI
