// What `backtest` and `score` share: the truth, and the giving of their scores.
#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include <pomp/commands/job.hpp>
#include <pomp/infer/forecast/scorecard.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline const Series& series_of_unit(const Job& job, std::size_t unit) {
  const Inputs& inputs = job.inputs;
  return inputs.series.empty() ? inputs.units->problems[unit]->data : inputs.series[unit];
}

/// The table of the truth is read as the data are, in its latest version.
inline SeriesByUnit read_truth(const Job& job) {
  const Table truth = job.asked[option::truth];
  Arguments reading = job.asked.without(option::as_of);
  reading.give(option::data, {job.asked.text(option::truth)});
  reading.replace(option::data, truth);
  if (!reading.has(option::versions) ||
      contents_of(truth).find(reading[option::versions]) == nullptr) {
    return plain_series(job.program, reading);
  }
  const History history(job.program, reading);
  const KnownInputs latest = history.known(job.program, reading, history.moments().back());
  return plain_series(latest.program, latest.given);
}

/// It has the job's units, and no targets yet.
inline Scorecard empty_scorecard(const Job& job) {
  const Units& units = *job.inputs.units;
  Scorecard card{units.by, units.labels, {}};
  const bool has_own_truth = job.given.has(option::truth);
  const SeriesByUnit truth = has_own_truth ? read_truth(job) : SeriesByUnit();
  for (std::size_t u = 0; u < units.size(); ++u) {
    Series series = series_of_unit(job, u);
    if (has_own_truth) {
      const std::string title = job.given.text(option::truth);
      const auto own = truth.find(unit_key(units.labels[u]));
      if (own == truth.end()) refuse("{}", units.located(u, title + " has no row for it"));
      if (own->second.calendar.exists() != series.calendar.exists()) {
        refuse("{} and the data must both have dates, or both numbers", title);
      }
      series = own->second;
    }
    series.calendar.in_tables = series.calendar.exists();
    card.truth.push_back(std::move(series));
  }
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
    refuse("no time that is forecast has a true value yet; give later data, or {}",
           option::truth.set_like("FILE"));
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
  if (output.wants_figure()) output.figure(sums_up ? plot_calibration(card) : plot_fans(card));
}

}  // namespace pomp::detail::inline POMP_ABI
