// The stretch of time that the user wants to keep.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <string>

#include <pomp/calendar/dates.hpp>
#include <pomp/calendar/periods.hpp>
#include <pomp/data/period_reading.hpp>
#include <pomp/reshape/reshape_options.hpp>

namespace pomp::detail {

/// The times to keep, both ends included.
class Window {
 public:
  /// `weeks` is the system in which the rows' own weeks were read.
  Window(const ReshapeOptions& options, bool dated, std::optional<WeekSystem> weeks = {})
      : has_from(!options.from.empty()), has_to(!options.to.empty()) {
    if (has_from) from = read_end(End::from, options, dated, weeks);
    if (has_to) to = read_end(End::to, options, dated, weeks);
    keeps_whole_last_day_ = dated && to == std::floor(to);
    if (from > to) {
      refuse("{} {} is after {} {}", setting::from.name(), options.from, setting::to.name(),
             options.to);
    }
  }

  bool holds(double stamp) const {
    return stamp >= from && (keeps_whole_last_day_ ? std::floor(stamp) : stamp) <= to;
  }

  /// Whether the user gave that end.
  bool has_from;
  bool has_to;
  double from = -std::numeric_limits<double>::infinity();
  double to = std::numeric_limits<double>::infinity();

 private:
  enum class End { from, to };

  /// A week stands for its first day at the start of the window, and for its last at the end.
  static double read_end(End end, const ReshapeOptions& options, bool dated,
                         std::optional<WeekSystem> weeks) {
    const std::string& text = end == End::from ? options.from : options.to;
    const Setting& which = end == End::from ? setting::from : setting::to;
    if (!dated) {
      const auto number = parse_plain_number(text);
      if (number && std::isfinite(*number)) return *number;
      refuse("{}: the times are numbers, but {} is none", which.name(), excerpt(text));
    }
    if (const auto day = parse_unambiguous_date(text)) return *day;
    if (const auto day = parse_compact_date(text)) return *day;
    const auto period = parse_period(text);
    if (period && period->mark == Period::Mark::week) {
      const WeekSystem system =
          weeks.value_or(stated_weeks(options.binding).value_or(WeekSystem::iso));
      const auto last_day = week_end(period->year, period->number, system);
      if (last_day) return end == End::from ? *last_day - 6 : *last_day;
    }
    refuse(
        "{}: the times are dates, so give a date such as 2024-03-14 or a week such as 2024-W11, "
        "not {}",
        which.name(), excerpt(text));
  }

  /// Whether `to` is a date without a time of day, and so takes in all of that day.
  bool keeps_whole_last_day_ = false;
};

/// The piece of a draft that names both ends of the window.
inline std::string from_and_to() {
  return message("{} and {}", setting::from.name(), setting::to.name());
}

}  // namespace pomp::detail
