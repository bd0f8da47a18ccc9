// What `backtest` and `score` share: the truth, and the giving of their scores.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/infer/forecast/scorecard.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline const Series& series_of_unit(const Job& job, std::size_t unit) {
  const Inputs& inputs = job.inputs;
  return inputs.series.empty() ? inputs.units->problems[unit]->data : inputs.series[unit];
}

/// The truth with its groups in the order of the data's, so that they make the same array.
inline Table in_order_of_data(const Job& job, const Table& truth) {
  const Names groups = spread_groups(job.program, job.given);
  const TableColumn* column =
      groups.empty() ? nullptr : contents_of(truth).find(job.given[option::spread]);
  if (column == nullptr) return truth;
  Names keys;
  for (const std::string& label : Levels(*column).labels) keys.push_back(unit_key(label));
  for (const std::string& group : groups) {
    if (std::count(keys.begin(), keys.end(), unit_key(group)) > 0) continue;
    refuse("{} lacks the group {}, which the data have", contents_of(truth).title(),
           excerpt(group));
  }
  return in_order_of_groups(truth, column->name, groups);
}

/// The table of the truth is read as the data are, in its latest version.
inline SeriesByUnit read_truth(const Job& job) {
  Table truth = job.asked[option::truth];
  Arguments reading = job.asked.without(option::as_of);
  reading.give(option::data, {job.asked.text(option::truth)});
  reading.replace(option::data, truth);
  if (reading.has(option::versions) &&
      contents_of(truth).find(reading[option::versions]) != nullptr) {
    const History history(job.program, reading);
    reading = history.known(job.program, reading, history.moments().back()).given;
    truth = reading[option::data];
  }
  reading.replace(option::data, in_order_of_data(job, truth));
  return plain_series(job.program, reading);
}

/// The usual time from one value of a variable to the next.
inline double reporting_interval(const Series& series, std::size_t variable) {
  std::vector<double> gaps;
  std::optional<double> last;
  for (std::size_t k = 0; k < series.times.size(); ++k) {
    if (std::isnan(series.values[k * series.names.size() + variable])) continue;
    if (last) gaps.push_back(series.times[k] - *last);
    last = series.times[k];
  }
  std::sort(gaps.begin(), gaps.end());
  return gaps.empty() ? series.step : gaps[(gaps.size() - 1) / 2];
}

/// Counts over intervals that differ by more than this factor cannot be compared.
inline constexpr double most_interval_ratio = 1.4;

/// Hides the values that no forecast should be scored against: counts that are still coming in, and
/// those that span more than one interval. Returns whether there were any of the first kind.
inline bool hide_unfit_values(const Job& job, Series& truth, bool has_shares) {
  const ModelFacts& model = job.model.facts;
  const std::size_t width = model.observed.size();
  bool has_incomplete = false;
  for (std::size_t k = 0; k < truth.times.size(); ++k) {
    const bool is_long =
        k > 0 ? truth.times[k] - truth.times[k - 1] > most_interval_ratio * truth.step
              : job.given[option::cumulative];
    if (is_long && !model.roles.accumulators.empty()) {
      std::fill_n(&truth.values[k * width], width, missing_value);
    }
    for (const auto& [input, variable] : job.inputs.completed) {
      if (!has_shares || !(truth.inputs[k * model.inputs.size() + input] < final_share)) continue;
      truth.values[k * width + variable] = missing_value;
      has_incomplete = true;
    }
  }
  return has_incomplete;
}

/// It has the job's units, and no targets yet.
inline Scorecard empty_scorecard(const Job& job, CommandOutput& output) {
  const Units& units = *job.inputs.units;
  Scorecard card{units.by, units.labels, {}};
  const bool has_own_truth = job.given.has(option::truth);
  const SeriesByUnit truth = has_own_truth ? read_truth(job) : SeriesByUnit();
  bool has_incomplete = false;
  for (std::size_t u = 0; u < units.size(); ++u) {
    Series series = series_of_unit(job, u);
    if (has_own_truth) {
      const std::string title = job.given.text(option::truth);
      const auto own = truth.find(unit_key(units.labels[u]));
      if (own == truth.end()) refuse("{}", units.located(u, title + " has no row for it"));
      if (own->second.calendar.exists() != series.calendar.exists()) {
        refuse("{} and the data must both have dates, or both numbers", title);
      }
      const double ratio = own->second.step / series.step;
      const bool differs = ratio > most_interval_ratio || ratio < 1 / most_interval_ratio;
      if (differs && !job.model.facts.roles.accumulators.empty()) {
        refuse(
            "the rows of {} are {:.4} apart, but those of the data {:.4}, so their counts cannot "
            "be compared",
            title, own->second.step, series.step);
      }
      series = own->second;
    }
    has_incomplete |= hide_unfit_values(job, series, !has_own_truth);
    card.truth.push_back(std::move(series));
  }
  if (has_incomplete)
    output.note("the latest counts are still coming in, so they are not scored against");
  return card;
}

/// A time of one series, on the scale of another.
inline double on_scale_of(const Series& other, const Series& own, double time) {
  return other.calendar.exists() ? other.calendar.time_of(stamp_of(own, time)) : time;
}

inline void give_scores(const Job& job, const Scorecard& card, CommandOutput& output) {
  const Names& variables = job.model.facts.observed;
  const auto is_observed = [](const ScoredTarget& target) { return !std::isnan(target.observed); };
  if (std::none_of(card.targets.begin(), card.targets.end(), is_observed)) {
    if (card.targets.empty()) refuse("there is no forecast to score");
    const Series& truth = card.truth[card.targets.front().unit];
    refuse(
        "no time that is forecast, such as {}, has a true value; the truth runs from {} to {}. "
        "Give later data or {}, and if rows are added up, start both on one day with {}",
        truth.when(card.targets.front().time), truth.when(truth.times.front()),
        truth.when(truth.times.back()), option::truth.set_like("FILE"), option::from.name());
  }
  for (std::size_t v = 0; v < variables.size(); ++v) {
    const ScoreTotals sums = card.totals(v);
    if (sums.targets == 0) continue;
    const std::string coverage =
        message("; the 50% and 95% intervals hold {:.3}% and {:.3}%",
                100 * sums.in50 / sums.targets, 100 * sums.in95 / sums.targets);
    output.note(message("{}: over {} targets, the score is {:.3} times the flat baseline's{}",
                        variables[v], sums.targets, sums.score / sums.baseline,
                        std::isnan(sums.in50 + sums.in95) ? "" : coverage));
  }
  const bool sums_up = job.given[option::by_horizon];
  output.table(sums_up ? card.summary() : card.table());
  output.draw([&] { return sums_up ? plot_calibration(card) : plot_fans(card); });
}

}  // namespace pomp::detail::inline POMP_ABI
