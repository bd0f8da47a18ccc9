// Binds a table of data to a model, and finds the doubts that arise only when the two meet.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/series.hpp>
#include <pomp/engine/facts.hpp>
#include <pomp/engine/options.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Which observed variables are counts, so that the data can be checked as they are read.
[[gnu::cold]] inline std::vector<bool> counted_variables(const ModelFacts& model) {
  std::vector<bool> is_count(model.observed.size());
  if (model.list_observed == nullptr) return is_count;
  // The measurement is run once, at made-up values, to see which distributions it names.
  const std::vector<double> zeros(model.states.size());
  const std::vector<double> ones(
      model.params.size() + model.covariates.size() + model.inputs.size() + 1, 1.0);
  std::vector<ObserveCall> calls;
  try {
    model.list_observed({model.object.get(), zeros.data(), ones.data(), ones.data(), 0, 0}, calls);
  } catch (const Fault&) {  // NOLINT(bugprone-empty-catch)
    // A real fault recurs in the run, which can give its time and state.
  }
  for (const ObserveCall& call : calls) is_count[call.variable] = call.counts;
  return is_count;
}

/// Doubts the first count that adds up over a longer interval than the rest.
[[gnu::cold]] inline void doubt_skipped_rows(Series& series) {
  // An interval of more steps is nearer to two than to one. The excess allows for rounding.
  constexpr double most_steps = 1.501;
  const std::size_t width = series.names.size();
  for (std::size_t k = 1; k < series.times.size(); ++k) {
    const double steps = (series.times[k] - series.times[k - 1]) / series.step;
    if (steps <= most_steps) continue;
    if (all_missing(std::span(series.values).subspan(k * width, width))) continue;
    series.doubts.push_back(Doubt(
        DoubtKind::skipped_rows,
        message("rows are skipped, so the count at {} is taken to cover {:.3} "
                "of the usual intervals",
                series.when(series.times[k]), steps),
        message("{}{}", remedy_for_gaps("if it does"), command_line_only(" (or Binding::gaps)"))));
    return;
  }
}

/// How the counts of one variable move from each to the next.
struct CountTrend {
  /// The moves that start above 0, and so could be falls.
  int chances_to_fall = 0;
  int rises = 0;
  int falls = 0;
  /// The moves that do not fall, and are smaller than the noise of a Poisson count.
  int creeps = 0;
  double last = missing_value;
  double highest = 0;
};

[[gnu::cold]] inline CountTrend trend_of(const Series& series, std::size_t variable) {
  // Smaller counts often stay level by chance.
  constexpr double least_that_creeps = 10;
  CountTrend trend;
  for (std::size_t k = 0; k < series.times.size(); ++k) {
    const double value = series.values[k * series.names.size() + variable];
    if (std::isnan(value)) continue;
    const double last = trend.last;
    if (last > 0) ++trend.chances_to_fall;
    if (value > last) ++trend.rises;
    if (value < last) ++trend.falls;
    if (last >= least_that_creeps && value >= last && value - last < std::sqrt(last)) {
      ++trend.creeps;
    }
    trend.last = value;
    trend.highest = std::max(trend.highest, value);
  }
  return trend;
}

/// New counts fall now and then, unless they grow fast. Running totals fall only at a rare
/// correction.
[[gnu::cold]] inline bool looks_like_running_totals(const CountTrend& trend,
                                                    const std::string& column) {
  // Running totals rise several times, seldom fall, and end near their highest.
  constexpr int fewest_rises = 3;
  constexpr double largest_share_of_falls = 0.05;
  constexpr double lowest_end = 0.9;
  if (trend.rises < fewest_rises) return false;
  if (trend.falls > largest_share_of_falls * trend.chances_to_fall) return false;
  if (trend.last < lowest_end * trend.highest) return false;

  // So do the new counts of a young outbreak. But those would not creep, or go on so for long.
  constexpr int telling_creeps = 3;
  constexpr int telling_length = 15;
  return trend.creeps >= telling_creeps || trend.chances_to_fall >= telling_length ||
         has_any_of(column, "cum");
}

[[gnu::cold]] inline void doubt_running_totals(Series& series, std::size_t variable) {
  const CountTrend trend = trend_of(series, variable);
  const std::string& column = series.columns[variable];
  if (!looks_like_running_totals(trend, column)) return;
  const std::string facts =
      message("{} {} falls, so it looks like running totals, but the model counts what is new",
              excerpt(column), trend.falls > 0 ? "hardly ever" : "never");
  const std::string remedy =
      message("take differences with {}{}, or say that they are new counts with {}{}",
              setting::cumulative.turned_on(), command_line_only(" (or pomp::reshape)"),
              setting::new_counts.turned_on(), command_line_only(" (or Binding::new_counts)"));
  series.doubts.push_back(Doubt(DoubtKind::running_totals, facts, remedy).about(column));
}

/// Whether the column of times is named for a unit of time that is not the model's, and the binding
/// says that this is meant.
inline bool confirms_unit(const Series& series, const PompOptions& options) {
  const double named = days_in(series.time_name);
  return !options.unit.empty() && named > 0 && named != days_in(options.unit) &&
         named == days_in(options.binding.unit);
}

/// Doubts dates that the binding counts in another unit of time than the model's.
[[gnu::cold]] inline void doubt_unit_of_dates(Series& series, const PompOptions& options) {
  if (options.unit.empty() || days_in(options.unit) == series.calendar.unit) return;
  series.doubts.push_back(
      Doubt(DoubtKind::unit_overridden,
            message("the model's unit of time is the {}, "
                    "so with dates counted in {} its rates and dt mean something else",
                    options.unit, excerpt(options.binding.unit)),
            message("leave {}{} out: the rows may be any time apart", setting::unit_of_data.name(),
                    command_line_only(" (or Binding::unit)"))));
}

[[gnu::cold]] inline std::string advice_on_dates(const TableContents& table) {
  for (const TableColumn& column : table.columns) {
    if (holds_dates(column)) {
      return message("take the dates with {}", setting::time.set_to(column.name));
    }
  }
  return "convert them or give dates";
}

/// Doubts numbers whose column is named for another unit of time than the model's.
[[gnu::cold]] inline void doubt_unit_of_numbers(Series& series, const TableContents& table,
                                                const PompOptions& options) {
  const double named = days_in(series.time_name);
  if (options.unit.empty() || named == 0 || named == days_in(options.unit)) return;
  if (confirms_unit(series, options)) return;
  series.doubts.push_back(
      Doubt(DoubtKind::times_in_other_unit,
            message("the times in {} are taken as they are, in the model's unit, the {}",
                    excerpt(series.time_name), options.unit),
            message("{}, or if the rates are per {}, say so with {}", advice_on_dates(table),
                    series.time_name, setting::unit_of_data.set_to(series.time_name))));
}

/// Doubts numbers such as 20240314, which stay numbers when there is no unit of time, and those
/// such as 202403, which also do when nothing says what they count. Tells whether it did.
[[gnu::cold]] inline bool doubt_digits_like_dates(Series& series, const Binding& binding) {
  const bool like_days = parse_compact_date(number_text(series.times.front())).has_value();
  if (!like_days && !look_like_periods(series.times)) return false;
  std::string remedy = message("give the model's unit of time with {}{}", setting::unit.name(),
                               command_line_only(", or PompOptions::unit"));
  const bool is_announced =
      names_weeks(series.time_name) || names_months(series.time_name) || !binding.weeks.empty();
  if (!like_days && !is_announced) {
    remedy = remedy_for_digit_periods() + (binding.unit.empty() ? "; also " + remedy : "");
  }
  series.doubts.emplace_back(DoubtKind::times_like_dates,
                             "the times look like dates, but are taken as numbers", remedy);
  return true;
}

/// Doubts a column named for dates that holds a spreadsheet's numbers of days, unless t0 is such.
[[gnu::cold]] inline void doubt_serial_numbers(Series& series, double t0) {
  // These are days of 1954 and 2064.
  constexpr double earliest = 20000;
  constexpr double latest = 60000;
  if (!has_any_of(series.time_name, "date datum fecha") || t0 > earliest) return;
  if (series.times.front() < earliest || series.times.back() > latest) return;
  series.doubts.emplace_back(
      DoubtKind::times_like_dates,
      "the times look like dates as a spreadsheet numbers them, but are taken as numbers",
      "save them as dates such as 2024-03-14, or else name their column 'time'");
}

/// With a stated origin the times depend on what was assumed of the dates, so a note is too little.
[[gnu::cold]] inline void doubt_assumption(Series& series) {
  if (series.assumption.empty()) return;
  series.doubts.insert(series.doubts.end(), series.assumed.begin(), series.assumed.end());
  series.assumption.clear();
}

/// The data as a model sees them, with what is doubtful about them.
[[gnu::cold]] inline Series bind_series(const ModelFacts& model, const Table& data,
                                        const PompOptions& options) {
  // A later t0 is on the scale of 202403 or 20240314, so such numbers are meant as they stand.
  constexpr double latest_ordinary_t0 = 1e5;
  const bool digits_are_times = options.t0 > latest_ordinary_t0;
  if (!options.unit.empty()) require_unit_of_time(options.unit);
  Binding binding = options.binding;
  if (binding.unit.empty()) binding.unit = options.unit;
  const std::vector<bool> is_count = counted_variables(model);
  Series series =
      bind_observations(data, model.observed, is_count, binding, model.inputs, !digits_are_times);

  const TableContents& table = contents_of(data);
  if (series.calendar.exists()) {
    doubt_unit_of_dates(series, options);
    if (!binding.origin.empty()) doubt_assumption(series);
  } else {
    doubt_unit_of_numbers(series, table, options);
    doubt_serial_numbers(series, options.t0);
    // Until such times are read as dates, their gaps mean nothing.
    if (!digits_are_times && doubt_digits_like_dates(series, binding)) return series;
  }

  // The rest matter only to a model that counts what is new in each interval.
  if (model.roles.accumulators.empty()) return series;
  if (binding.gaps.empty()) doubt_skipped_rows(series);
  const bool is_from_file = !table.source.empty();
  if (is_from_file && !table.differenced && !binding.new_counts) {
    for (std::size_t i = 0; i < series.columns.size(); ++i) {
      if (is_count[i]) doubt_running_totals(series, i);
    }
  }
  return series;
}

}  // namespace pomp::detail::inline POMP_ABI
