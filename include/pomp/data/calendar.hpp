#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <pomp/base/message.hpp>
#include <pomp/data/dates.hpp>
#include <string>
#include <string_view>

// Weeks, months and units of time. A day is a number counted from 1970-01-01.
namespace pomp::detail {

inline constexpr double days_in_year = 365.25;

struct CivilDate {
  int year, month, day;
};

/// The first day of a month, which may be counted on past 12 or back before 1.
[[gnu::cold]] inline int month_start(int year, int month) {
  const int months = std::max(12 * year + month - 1, 12);
  return day_number(months / 12, months % 12 + 1, 1).value_or(0);
}

/// Within the years 1 to 9999.
[[gnu::cold]] inline CivilDate civil_date(double days) {
  const int day = static_cast<int>(std::floor(std::clamp(days, -719162.0, 2932896.0)));
  int months = static_cast<int>((day + 719162) / 30.436875) + 14;
  while (month_start(0, months) > day) --months;
  return {(months - 1) / 12, (months - 1) % 12 + 1, day - month_start(0, months) + 1};
}

/// "2024-03-14", with the time of day if there is one.
[[gnu::cold]] inline std::string date_text(double days) {
  const double seconds = std::round(days * 86400), whole = std::floor(seconds / 86400);
  const auto [year, month, day] = civil_date(whole);
  const auto two = [](int value) { return message("{}{}", value / 10, value % 10); };
  const std::string date = message("{}{}-{}-{}", two(year / 100), two(year % 100), two(month), two(day));
  const int rest = static_cast<int>(std::clamp(seconds - 86400 * whole, 0.0, 86399.0));
  return rest == 0 ? date : message("{}T{}:{}:{}", date, two(rest / 3600), two(rest / 60 % 60), two(rest % 60));
}

inline bool ends_a_month(double days) { return civil_date(days + 1).day == 1; }

/// ISO weeks start on Monday and those of the CDC's MMWR on Sunday. In both, the first holds 4 January.
enum class WeekSystem { iso, mmwr };

/// The days from the start of its week to this day.
inline int day_of_week(int day, WeekSystem system) { return (day % 7 + (system == WeekSystem::iso ? 10 : 11)) % 7; }

/// The last day of a week, if the year has that week.
[[gnu::cold]] inline std::optional<int> week_end(int year, int week, WeekSystem system) {
  const auto start_of = [system](int y) { return month_start(y, 1) + 3 - day_of_week(month_start(y, 1) + 3, system); };
  const int end = start_of(year) + 7 * week - 1;
  return week >= 1 && end < start_of(year + 1) ? std::optional(end) : std::nullopt;
}

/// A week or a month of a year.
struct Period {
  enum class Mark { week, month, dash, none };

  int year, number;
  Mark mark;
};

/// 2024-W09, 2024M03, Mar 2024, 2024-03 or 202403.
[[gnu::cold]] inline std::optional<Period> parse_period(std::string_view text) {
  using enum Period::Mark;
  const DateField first = consume_date_field(text);
  Period period{first.value / 100, first.value % 100, none};
  if (first.digits != 6) {
    const bool parted = consume(text, "-") || consume(text, "/") || consume(text, " ") || consume(text, "_");
    const Period::Mark mark = consume(text, "W") || consume(text, "w") ? week : consume(text, "M") ? month : dash;
    const DateField second = consume_date_field(text);
    if (first.is_month_name() && second.digits == 4 && mark == dash) {
      period = {second.value, first.value, month};
    } else if (first.digits == 4 && second.is_day_or_month() && (parted || mark != dash)) {
      period = {first.value, second.value, mark};
    } else {
      return std::nullopt;
    }
  }
  const bool plausible = period.year >= 1500 && period.year <= 2199 && period.number >= 1 && period.number <= 53;
  return text.empty() && plausible ? std::optional(period) : std::nullopt;
}

/// 20240314.
[[gnu::cold]] inline std::optional<int> parse_compact_date(std::string_view text) {
  const DateField all = consume_date_field(text);
  if (!text.empty() || all.value < 15000000 || all.value >= 22000000) return std::nullopt;
  return day_number(all.value / 10000, all.value / 100 % 100, all.value % 100);
}

/// The days in a unit of time; 0 if the word is none.
[[gnu::cold]] inline double days_in(std::string_view unit) {
  if (is_one_of(unit, "day days")) return 1;
  if (is_one_of(unit, "week weeks")) return 7;
  if (is_one_of(unit, "month months")) return days_in_year / 12;
  return is_one_of(unit, "year years") ? days_in_year : 0;
}

[[gnu::cold]] inline double days_per_unit(std::string_view unit) {
  if (days_in(unit) == 0) refuse("the unit of time is {}, but must be day, week, month or year", excerpt(unit));
  return days_in(unit);
}

/// Ties a model's time to dates.
struct Calendar {
  bool exists() const { return unit > 0; }
  double time_of(double days) const { return (days - origin) / unit; }
  double days_at(double time) const { return origin + time * unit; }

  /// Days since 1970 at time 0, and in a unit of time.
  double origin = 0, unit = 0;
  /// Whether tables show dates in place of times. Whoever chose the origin gets the times.
  bool in_tables = false;
};

}  // namespace pomp::detail
