// Units of time, and the calendar that ties a model's time to dates.
#pragma once

#include <string_view>

#include <pomp/base/message.hpp>
#include <pomp/calendar/civil.hpp>
#include <pomp/calendar/dates.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

/// The year as a unit of time. A month is a twelfth of it.
inline constexpr double days_in_year = 365.25;

/// The days in a unit of time, or 0 if the word names none.
[[gnu::cold]] inline double days_in(std::string_view unit) {
  if (is_one_of(unit, "day days")) return 1;
  if (is_one_of(unit, "week weeks")) return 7;
  if (is_one_of(unit, "month months")) return days_in_year / 12;
  if (is_one_of(unit, "year years")) return days_in_year;
  return 0;
}

[[gnu::cold]] inline void require_unit_of_time(std::string_view unit) {
  if (days_in(unit) > 0) return;
  refuse("the unit of time is {}, but must be day, week, month or year", excerpt(unit));
}

/// As days_in, but refuses a word that names no unit of time.
[[gnu::cold]] inline double days_per_unit(std::string_view unit) {
  require_unit_of_time(unit);
  return days_in(unit);
}

/// The day that the user gave for time 0.
[[gnu::cold]] inline double read_origin(std::string_view text) {
  const auto origin = parse_unambiguous_date(text);
  if (!origin) refuse("the origin is {}, but must be a date such as 1950-01-31", excerpt(text));
  return *origin;
}

/// Converts between a model's time and days since 1970. Data without dates have none.
struct Calendar {
  bool exists() const { return unit > 0; }
  double time_of(double days) const { return (days - origin) / unit; }
  double days_at(double time) const { return origin + time * unit; }

  /// The day that is time 0.
  double origin = 0;
  /// The days in a unit of time.
  double unit = 0;
  /// Whether tables show dates in place of times. Under a stated origin, only on request.
  bool in_tables = false;
  bool has_stated_origin = false;
};

}  // namespace pomp::detail
