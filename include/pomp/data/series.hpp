// A series of observations, as a model sees it. data/observations.hpp reads one from a table.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/base/names.hpp>
#include <pomp/calendar/calendar.hpp>
#include <pomp/data/table.hpp>

namespace pomp::detail {

inline bool all_missing(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isnan(value); });
}

/// A table's rows in order of time, and its columns in the order of a model's names.
struct Series {
  std::string time_name{};
  std::vector<double> times{};
  /// The observed variables.
  Names names{};
  /// Times by names, row-major. NaN is missing.
  std::vector<double> values{};
  Calendar calendar{};
  /// Times by the model's inputs, laid out like the values.
  std::vector<double> inputs{};
  /// The usual interval between two times.
  double step = 0;
  /// The column in which each of the names was found. Empty for a table of times alone.
  Names columns{};
  Doubts doubts{};
  /// A draft that says what was taken for granted, or empty. The commands print it as a note.
  std::string assumption{};
  /// The same as data, for when a result turns out to depend on it.
  Doubts assumed{};

  [[gnu::cold]] void assume(const Doubt& guess) {
    if (!assumption.empty()) assumption += ". Also, ";
    assumption += guess.draft();
    assumed.push_back(guess);
  }

  /// A time as tables show it.
  [[gnu::cold]] std::string time_text(double time) const {
    return calendar.in_tables ? date_text(calendar.days_at(time)) : number_text(time);
  }

  /// Adds a column of times to a table, as dates if tables show those.
  [[gnu::cold]] void add_times(Table& table, const std::vector<double>& each) const {
    if (!calendar.in_tables) {
      table.add(time_name, each);
      return;
    }
    Names dates;
    for (const double time : each) dates.push_back(time_text(time));
    table.add_text(time_name, dates);
  }

  /// A time as messages show it.
  [[gnu::cold]] std::string when(double time) const {
    return calendar.exists() ? date_text(calendar.days_at(time)) : message("time {:.10}", time);
  }
};

}  // namespace pomp::detail
