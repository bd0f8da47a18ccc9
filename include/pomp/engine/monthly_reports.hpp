// Reporting streams whose periods are calendar months, and so differ in length.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

#include <pomp/calendar/calendar.hpp>
#include <pomp/calendar/civil.hpp>
#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The date of a time, which rounding may have left just short of its day.
inline CivilDate date_at(const Calendar& calendar, double t) {
  return civil_date(std::round(calendar.days_at(t)));
}

inline int months_since_year_0(const CivilDate& date) { return 12 * date.year + date.month; }

/// The time of report n, which may be negative.
inline double monthly_report(const MonthlyReports& reports, int n) {
  const int month = reports.first_month + n * reports.months;
  return reports.calendar.time_of(
      std::min(month_start(0, month) + reports.day, month_start(0, month + 1)) - 1);
}

/// The number of the last report up to time t.
inline int monthly_reports_by(const MonthlyReports& reports, double t) {
  const double months = months_since_year_0(date_at(reports.calendar, t)) - reports.first_month;
  const auto n = static_cast<int>(std::floor(months / reports.months));
  return monthly_report(reports, n) <= t ? n : n - 1;
}

inline double last_monthly_report(const MonthlyReports& reports, double t) {
  return monthly_report(reports, monthly_reports_by(reports, t));
}

inline double next_monthly_report(const MonthlyReports& reports, double t) {
  return monthly_report(reports, monthly_reports_by(reports, t) + 1);
}

/// The mean time between two reports.
inline double period_of(const MonthlyReports& reports) {
  return reports.months * days_in("month") / reports.calendar.unit;
}

/// Reports every so many months, if all these times are among them.
[[gnu::cold]] inline std::optional<MonthlyReports> monthly_through(const Calendar& calendar,
                                                                   const std::vector<double>& times,
                                                                   int months) {
  constexpr int last_day = 31;
  // In days. It is about a minute.
  constexpr double rounding = 1e-3;
  int highest_day = 1;
  for (const double t : times) highest_day = std::max(highest_day, date_at(calendar, t).day);
  for (const int day : {last_day, highest_day}) {
    const MonthlyReports reports{calendar, months_since_year_0(date_at(calendar, times.front())),
                                 day, months};
    const double slack = rounding / calendar.unit;
    const auto is_report = [&](double t) {
      return last_monthly_report(reports, t + slack) >= t - slack;
    };
    if (std::all_of(times.begin(), times.end(), is_report)) return reports;
  }
  return {};
}

/// The reports of a stream with values at these times, if its stated period stands for months. One
/// such as 30 or 91 days does so only where the values do not `fit` it as it is.
[[gnu::cold]] inline std::optional<MonthlyReports> months_of_period(
    const Calendar& calendar, const std::vector<double>& times, double period, bool fit) {
  // These take in 30.4 days for a month, and then 30 or 31.
  const double tolerance = fit ? 0.002 : 0.02;
  constexpr double most_months = 1200;
  if (!calendar.exists() || times.empty()) return {};
  const double exact = period * calendar.unit / days_in("month");
  const double months = std::round(exact);
  if (months < 1 || months > most_months || std::abs(exact / months - 1) > tolerance) return {};
  return monthly_through(calendar, times, static_cast<int>(months));
}

/// The reports of a stream with no stated period, if its values keep to a day of the month.
[[gnu::cold]] inline std::optional<MonthlyReports> months_of_values(
    const Calendar& calendar, const std::vector<double>& times) {
  if (!calendar.exists()) return {};
  int months = 0;
  for (std::size_t i = 1; i < times.size(); ++i) {
    months = std::gcd(months, months_since_year_0(date_at(calendar, times[i])) -
                                  months_since_year_0(date_at(calendar, times[i - 1])));
  }
  // Two values that are four weeks apart may share their day of the month by chance.
  const bool by_weeks =
      times.size() == 2 && std::fmod(std::round((times[1] - times[0]) * calendar.unit), 7) == 0;
  if (months == 0 || by_weeks) return {};
  return monthly_through(calendar, times, months);
}

}  // namespace pomp::detail::inline POMP_ABI
