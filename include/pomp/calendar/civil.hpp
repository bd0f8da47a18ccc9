// The Gregorian calendar. Inside the library a date is a number of days since 1970-01-01, and its
// fraction is the time of day.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include <pomp/base/message.hpp>

namespace pomp::detail {

inline constexpr int seconds_in_hour = 3600;
inline constexpr int seconds_in_day = 86400;

/// The numbers of 0001-01-01 and 9999-12-31, between which years have four digits.
inline constexpr int earliest_day = -719162;
inline constexpr int latest_day = 2932896;

/// Months and days are counted from 1.
struct CivilDate {
  int year;
  int month;
  int day;
};

/// The days from 1970-01-01 to a date, if there is such a date.
constexpr std::optional<int> day_number(int year, int month, int day) {
  constexpr int days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  if (year < 1 || month < 1 || month > 12 || day < 1) return std::nullopt;
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const int days_in_month = days_before[month] - days_before[month - 1] + (leap && month == 2);
  if (day > days_in_month) return std::nullopt;

  const int past_years = year - 1;
  const int past_leap_days = past_years / 4 - past_years / 100 + past_years / 400;
  const int day_of_year = days_before[month - 1] + (leap && month > 2) + day - 1;
  return earliest_day + 365 * past_years + past_leap_days + day_of_year;
}

static_assert(day_number(1970, 1, 1) == 0 && day_number(9999, 12, 31) == latest_day);

/// The first day of a month, which may be counted on past 12 or back before 1.
[[gnu::cold]] inline int month_start(int year, int month) {
  const int months = std::max(12 * year + month - 1, 12);
  return day_number(months / 12, months % 12 + 1, 1).value_or(0);
}

/// The date of a day, or the nearest one within the years 1 to 9999.
[[gnu::cold]] inline CivilDate civil_date(double days) {
  constexpr double mean_days_in_month = 30.436875;  // 365.2425 / 12
  const double clamped = std::clamp<double>(days, earliest_day, latest_day);
  const int day = static_cast<int>(std::floor(clamped));
  // January of the year 1 is month 13 of the year 0. The search starts a month late, and goes back.
  int months = static_cast<int>((day - earliest_day) / mean_days_in_month) + 14;
  while (month_start(0, months) > day) --months;
  return {(months - 1) / 12, (months - 1) % 12 + 1, day - month_start(0, months) + 1};
}

inline bool ends_a_month(double days) { return civil_date(days + 1).day == 1; }

/// "2024-03-14", or "2024-03-14T06:30:00" if there is a time of day.
[[gnu::cold]] inline std::string date_text(double days) {
  const auto two_digits = [](int value) { return message("{}{}", value / 10, value % 10); };
  const double seconds = std::round(days * seconds_in_day);
  const double whole_days = std::floor(seconds / seconds_in_day);
  const auto [year, month, day] = civil_date(whole_days);
  std::string date = message("{}{}-{}-{}", two_digits(year / 100), two_digits(year % 100),
                             two_digits(month), two_digits(day));

  const int rest = static_cast<int>(
      std::clamp<double>(seconds - seconds_in_day * whole_days, 0, seconds_in_day - 1));
  if (rest == 0) return date;
  return message("{}T{}:{}:{}", date, two_digits(rest / seconds_in_hour),
                 two_digits(rest / 60 % 60), two_digits(rest % 60));
}

}  // namespace pomp::detail
