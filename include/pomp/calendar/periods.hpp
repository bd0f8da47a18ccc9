// Numbered weeks and months: how they are written, and on which day they end.
#pragma once

#include <optional>
#include <string_view>

#include <pomp/calendar/civil.hpp>
#include <pomp/calendar/dates.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

/// ISO weeks start on Monday, and those of the CDC's MMWR on Sunday. In both, the first week of a
/// year is the one that holds 4 January.
enum class WeekSystem { iso, mmwr };

inline constexpr int most_weeks_in_year = 53;

/// The days from the start of its week to this day.
inline int day_of_week(int day, WeekSystem system) {
  // Day 0 was a Thursday. The extra week keeps the sum positive before 1970.
  const int thursday = system == WeekSystem::iso ? 3 : 4;
  return (day % 7 + 7 + thursday) % 7;
}

/// The first day of a year's first week.
[[gnu::cold]] inline int first_week_start(int year, WeekSystem system) {
  const int fourth_of_january = month_start(year, 1) + 3;
  return fourth_of_january - day_of_week(fourth_of_january, system);
}

/// The last day of a week, if the year has that week.
[[gnu::cold]] inline std::optional<int> week_end(int year, int week, WeekSystem system) {
  const int end = first_week_start(year, system) + 7 * week - 1;
  if (week < 1 || end >= first_week_start(year + 1, system)) return std::nullopt;
  return end;
}

/// The last day of a month, if the year has that month.
[[gnu::cold]] inline std::optional<int> month_end(int year, int month) {
  if (month < 1 || month > 12) return std::nullopt;
  return month_start(year, month + 1) - 1;
}

/// A week or a month of a year.
struct Period {
  /// What its spelling says of which it is. With a `dash`, as in 2024-03, it is likely a month.
  enum class Mark { week, month, dash, none };

  int year = 0;  ///< 0 for a time that is missing.
  int number = 0;
  Mark mark = Mark::none;
};

/// Removes the W or M that may come before the number of a period.
[[gnu::cold]] inline Period::Mark consume_period_mark(std::string_view& text) {
  if (consume(text, "W") || consume(text, "w")) return Period::Mark::week;
  if (consume(text, "M")) return Period::Mark::month;
  return Period::Mark::dash;
}

/// Reads 2024-W09, 2024M03, Mar 2024, 2024-03 or 202403.
[[gnu::cold]] inline std::optional<Period> parse_period(std::string_view text) {
  using enum Period::Mark;
  const DateField first = consume_date_field(text);
  Period period{first.value / 100, first.value % 100, none};
  if (first.digits != 6) {
    const bool separated =
        consume(text, "-") || consume(text, "/") || consume(text, " ") || consume(text, "_");
    const Period::Mark mark = consume_period_mark(text);
    const DateField second = consume_date_field(text);
    if (first.is_month_name() && second.digits == 4 && mark == dash) {
      period = {second.value, first.value, month};
    } else if (first.digits == 4 && second.is_day_or_month() && (separated || mark != dash)) {
      period = {first.value, second.value, mark};
    } else {
      return std::nullopt;
    }
  }
  if (!text.empty() || !is_likely_year(period.year)) return std::nullopt;
  if (period.number < 1 || period.number > most_weeks_in_year) return std::nullopt;
  return period;
}

// Whether the name of a column announces weeks, months or years, in one of several languages.

inline bool names_weeks(std::string_view name) {
  return has_any_of(name, "week wk woche semana semaine settimana");
}

inline bool names_months(std::string_view name) {
  return has_any_of(name, "month monat mois") || is_one_of(name, "mes mese yearmon yyyymm");
}

inline bool names_years(std::string_view name) {
  return has_any_of(name, "year jahr") || is_one_of(name, "yr ano anno annee");
}

}  // namespace pomp::detail
