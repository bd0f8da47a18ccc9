#pragma once

#include <cmath>
#include <pomp/data/calendar.hpp>
#include <pomp/plot/axis.hpp>
#include <string>
#include <vector>

namespace pomp::detail {

struct Tick {
  double at;
  std::string label;
};

/// At most `most` days, months or years between two times.
inline std::vector<Tick> date_ticks(const Calendar& calendar, double low, double high, int most) {
  const double from = std::max(calendar.days_at(low), -719162.0), to = std::min(calendar.days_at(high), 2932896.0);
  const double least = (to - from) / most;
  std::vector<Tick> ticks;
  for (const double days : {1, 2, 7, 14}) {
    if (days < least) continue;
    for (double k = std::ceil(from / days); k * days <= to; ++k)
      ticks.push_back({calendar.time_of(k * days), date_text(k * days)});
    return ticks;
  }
  int months = 12 * static_cast<int>(round_step(std::max(least / days_in_year, 1.0)));
  for (const int fewer : {6, 3, 2, 1}) months = fewer * 30.5 >= least ? fewer : months;
  for (int month = 12 * civil_date(from).year / months * months + 1; month_start(0, month) <= to; month += months) {
    const double day = month_start(0, month);
    if (day >= from) ticks.push_back({calendar.time_of(day), date_text(day).substr(0, months < 12 ? 7 : 4)});
  }
  return ticks;
}

}  // namespace pomp::detail
