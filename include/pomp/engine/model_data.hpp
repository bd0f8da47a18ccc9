#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/data/series.hpp>
#include <pomp/engine/facts.hpp>
#include <pomp/engine/options.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Which observed variables are counts, so that the data can be checked as they are read.
[[gnu::cold]] inline std::vector<bool> counted_variables(const ModelFacts& model) {
  std::vector<bool> is_count(model.observed.size());
  if (model.list_observed == nullptr) return is_count;
  const std::vector<double> zeros(model.states.size()),
      ones(model.params.size() + model.covariates.size() + model.inputs.size() + 1, 1.0);
  std::vector<ObserveCall> calls;
  try {
    model.list_observed({model.object.get(), zeros.data(), ones.data(), ones.data(), 0, 0}, calls);
  } catch (const Fault&) {  // NOLINT(bugprone-empty-catch): a real fault recurs in the run, with its time and state
  }
  for (const ObserveCall& call : calls) is_count[call.variable] = call.counts;
  return is_count;
}

/// A count that adds up over a longer interval than the rest.
[[gnu::cold]] inline void doubt_skipped_rows(Series& series) {
  const std::size_t width = series.names.size();
  for (std::size_t k = 1; k < series.times.size(); ++k) {
    const double intervals = (series.times[k] - series.times[k - 1]) / series.step;
    if (intervals <= 1.501 || all_missing(std::span(series.values).subspan(k * width, width))) continue;
    return series.doubts.push_back(
        message("rows are skipped, so the count at {} is taken to cover {:.3} of the usual intervals; if it does, say "
                "so with --gaps span, and if not, give --gaps missing (or Binding::gaps)",
                series.when(series.times[k]), intervals));
  }
}

/// New counts fall now and then, unless they grow fast. Running totals fall only at a rare correction.
[[gnu::cold]] inline void doubt_running_totals(Series& series, std::size_t variable) {
  double steps = 0, rises = 0, falls = 0, slow = 0, last = missing_value, top = 0;
  for (std::size_t k = 0; k < series.times.size(); ++k) {
    const double value = series.values[k * series.names.size() + variable];
    if (std::isnan(value)) continue;
    steps += last > 0, rises += value > last, falls += value < last;
    slow += last >= 10 && value >= last && value - last < std::sqrt(last);
    top = std::max(top, last = value);
  }
  const std::string& column = series.columns[variable];
  const bool telling = slow >= 3 || steps >= 15 || has_any_of(column, "cum");
  if (rises < 3 || falls > 0.05 * steps || last < 0.9 * top || !telling) return;
  series.doubts.push_back(message(
      "{} {} falls, so it looks like running totals, but the model counts what is new; take differences with "
      "--cumulative (or pomp::reshape), or say that they are new counts with --new-counts (or Binding::new_counts)",
      excerpt(column), falls > 0 ? "hardly ever" : "never"));
}

/// Whether the binding's unit says that a column named for another unit than the model's is meant.
inline bool confirms_unit(const Series& series, const PompOptions& options) {
  const double named = days_in(series.time_name);
  return !options.unit.empty() && named > 0 && named != days_in(options.unit) && named == days_in(options.binding.unit);
}

[[gnu::cold]] inline std::string advice_on_dates(const TableContents& table) {
  for (const TableColumn& column : table.columns) {
    if (holds_dates(column)) return message("take the dates with --time {}", shell_word(column.name));
  }
  return "convert them or give dates";
}

[[gnu::cold]] inline void doubt_unit(Series& series, const TableContents& table, const PompOptions& options) {
  const std::string& stated = options.binding.unit;
  const double own = days_in(options.unit), named = days_in(series.time_name);
  if (series.calendar.exists() && own > 0 && own != series.calendar.unit) {
    series.doubts.push_back(
        message("the model's unit of time is the {}, so with dates counted in {} its rates and dt mean something else; "
                "leave --unit (or Binding::unit) out: the rows may be any time apart",
                options.unit, excerpt(stated)));
  }
  if (!series.calendar.exists() && own > 0 && named > 0 && named != own && !confirms_unit(series, options)) {
    series.doubts.push_back(
        message("the times in {} are taken as they are, in the model's unit, the {}; {}, or if "
                "the rates are per {}, say so with --unit {}",
                excerpt(series.time_name), options.unit, advice_on_dates(table), series.time_name, series.time_name));
  }
}

/// The data as a model sees them, with what is doubtful about them.
[[gnu::cold]] inline Series bind_series(const ModelFacts& model, const Table& data, const PompOptions& options) {
  const TableContents& table = contents_of(data);
  Binding binding = options.binding;
  if (!options.unit.empty()) days_per_unit(options.unit);
  if (binding.unit.empty()) binding.unit = options.unit;
  const std::vector<bool> is_count = counted_variables(model);
  // So late a t0 is on the scale of 202403 or 20240314.
  const bool digits_are_times = options.t0 > 1e5;
  Series series = bind_observations(data, model.observed, is_count, binding, model.inputs, !digits_are_times);
  doubt_unit(series, table, options);
  if (!binding.origin.empty() && series.calendar.exists() && !series.assumption.empty())
    series.doubts.push_back(std::exchange(series.assumption, ""));
  if (!digits_are_times && !series.calendar.exists() && parse_compact_date(number_text(series.times.front())))
    series.doubts.push_back(
        "the times look like dates, but are taken as numbers; give the model's unit of time with --unit, or "
        "PompOptions::unit");
  if (model.roles.accumulators.empty()) return series;
  if (binding.gaps.empty()) doubt_skipped_rows(series);
  for (std::size_t i = 0; i < series.columns.size(); ++i) {
    if (is_count[i] && !binding.new_counts && !table.differenced && !table.source.empty())
      doubt_running_totals(series, i);
  }
  return series;
}

}  // namespace pomp::detail::inline POMP_ABI
