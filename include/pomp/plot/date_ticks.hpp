// Ticks for an axis of dates, at whole days, months or years.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/calendar/calendar.hpp>
#include <pomp/plot/axis.hpp>

namespace pomp::detail {

/// A labelled value on an axis.
struct Tick {
  double at;
  std::string label;
};

/// A tick every `step` days. The ends, like all days here, count from 1970-01-01.
inline std::vector<Tick> day_ticks(const Calendar& calendar, double from, double to, double step) {
  std::vector<Tick> ticks;
  for (double k = std::ceil(from / step); k * step <= to; ++k) {
    ticks.push_back({calendar.time_of(k * step), date_text(k * step)});
  }
  return ticks;
}

/// A tick on the first day of every `step` months, labelled with the month, or only with the year.
inline std::vector<Tick> month_ticks(const Calendar& calendar, double from, double to, int step) {
  const std::size_t label_length = std::string_view(step < 12 ? "YYYY-MM" : "YYYY").size();
  // Months count on from January of the year 0, which is month 1.
  const int first = 12 * civil_date(from).year / step * step + 1;
  std::vector<Tick> ticks;
  for (int month = first; month_start(0, month) <= to; month += step) {
    const double day = month_start(0, month);
    if (day < from) continue;
    ticks.push_back({calendar.time_of(day), date_text(day).substr(0, label_length)});
  }
  return ticks;
}

/// At most `most` days, months or years between two times.
inline std::vector<Tick> date_ticks(const Calendar& calendar, double low, double high, int most) {
  // Dates are written with four digits for the year: from 0001-01-01 to 9999-12-31.
  constexpr double earliest_day = -719162;
  constexpr double latest_day = 2932896;
  constexpr double days_in_month = 30.5;

  const double from = std::max(calendar.days_at(low), earliest_day);
  const double to = std::min(calendar.days_at(high), latest_day);
  const double least_step = (to - from) / most;
  for (const double days : {1, 2, 7, 14}) {
    if (days < least_step) continue;
    return day_ticks(calendar, from, to, days);
  }
  for (const int months : {1, 2, 3, 6}) {
    if (months * days_in_month >= least_step) return month_ticks(calendar, from, to, months);
  }
  const int years = static_cast<int>(round_step(std::max(least_step / days_in_year, 1.0)));
  return month_ticks(calendar, from, to, 12 * years);
}

}  // namespace pomp::detail
