// The command `backtest`. Each origin is a job of its own, which reads the inputs as of that
// moment. So it gives what `fit` and `forecast` would have given then, under the same seed.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include <pomp/commands/forecast_runs.hpp>
#include <pomp/commands/forecast_tables.hpp>
#include <pomp/commands/maximum.hpp>
#include <pomp/commands/scorecards.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The versions of the data between the two ends, or without versions their times.
inline std::vector<Moment> origins_of(const Job& job, const History& history) {
  std::vector<Moment> all = history.moments();
  if (!history.has_revised_data()) {
    // Reshaping may have joined the rows into longer intervals.
    std::set<double> stamps;
    for (const SharedProblem& unit : job.inputs.units->problems) {
      for (const double time : unit->data.times) stamps.insert(stamp_of(unit->data, time));
    }
    const bool dated = all.front().dated;
    all.clear();
    for (const double stamp : stamps) all.push_back({stamp, dated});
  }
  const std::string text = job.given[option::origins];
  const std::size_t colon = text.find(':');
  const bool dated = all.front().dated;
  const Moment from = read_moment(option::origins, text.substr(0, colon), dated);
  const Moment to =
      colon == text.npos ? from : read_moment(option::origins, text.substr(colon + 1), dated);
  const std::string span = message("{} to {}", all.front().text(), all.back().text());
  std::erase_if(all, [&](const Moment& each) {
    const bool is_unknown = job.inputs.as_of && !job.inputs.as_of->has_reached(each.stamp);
    return each.stamp < from.stamp || !to.has_reached(each.stamp) || is_unknown;
  });
  if (all.empty()) {
    refuse("{} holds none of the data's {}, which run from {}", option::origins.set_to(text),
           history.has_revised_data() ? "versions" : "times", span);
  }
  return all;
}

class Backtest {
 public:
  Backtest(const Job& job, std::shared_ptr<History> history, Scorecard card)
      : job_(job),
        history_(std::move(history)),
        quiet_(job.program),
        probabilities_(asked_probabilities(job.given)),
        card_(std::move(card)) {
    quiet_.options.warn = {};
    quiet_.options.strict = false;
  }

  /// Scores the forecasts from one origin, and returns their doubts.
  Doubts run_from(const Moment& origin, const Progress& progress) {
    Arguments given = job_.asked.without(option::strict);
    given.give(option::as_of, {origin.text()});
    given.give(option::seed, {message("{}", job_.seed)});
    const Job then(quiet_, given, Needs::model, job_.reword, job_.team, history_);
    notes_ = then.inputs.notes;
    SilentOutput silence(false);
    Doubts doubts;
    const bool refits = given.has(option::refit) || given.has(option::box);
    const std::vector<Pool> pools = refits ? refitted(then, doubts) : choose_pools(then, silence);
    const std::vector<Outlook> outlooks = outlooks_of(then, given[option::horizon_of_backtest]);
    const Forecasts forecasts = run_forecasts(then, outlooks, pools, progress);
    for (std::size_t u = 0; u < outlooks.size(); ++u) {
      const Units& units = *then.inputs.units;
      const std::size_t unit =
          units.is_panel() ? job_.inputs.units->position_of(units.labels[u]) : 0;
      score(unit, origin, outlooks[u].origin, results_of(forecasts.runs->results[u]));
    }
    for (const Doubt& doubt : forecasts.runs->warnings.doubts()) {
      if (std::count(doubts.begin(), doubts.end(), doubt) == 0) doubts.push_back(doubt);
    }
    // What is doubtful in the latest data has been said already.
    const Doubts& said = job_.inputs.units->warnings.doubts();
    std::erase_if(doubts, [&](const Doubt& doubt) {
      return std::any_of(said.begin(), said.end(), [&](const Doubt& known) {
        return known.kind == doubt.kind && known.subject == doubt.subject;
      });
    });
    return doubts;
  }

  const Scorecard& card() const { return card_; }
  /// Those of the last origin's inputs.
  const Names& notes() const { return notes_; }

 private:
  /// Each unit's pool is its part of the best fit.
  static std::vector<Pool> refitted(const Job& then, Doubts& doubts) {
    const FitOptions options{.estimate = then.given[option::refit],
                             .box = box_of(then.given),
                             .effort = asked_effort(then.given),
                             .seed = then.seed,
                             .threads = then.threads,
                             .team = then.team};
    const UntypedEstimates estimates =
        run_fit(then.inputs.study, then.model.varying, then.model.fixed, then.inputs.rows, options);
    const EstimateRecord& record = record_of(estimates);
    doubts = record.warnings.doubts();
    std::vector<Pool> pools;
    for (std::size_t u = 0; u < then.inputs.units->size(); ++u) {
      pools.push_back({{record.study->params_of(u, record.rows.front().params)}});
    }
    return pools;
  }

  /// `start` is the origin on the scale of the forecast. A nowcast is not scored.
  void score(std::size_t unit, const Moment& origin, double start, const Results& forecast) {
    const Problem& known = *forecast.shape.problem;
    const HorizonRule rule(known.data);
    for (std::size_t v = 0; v < known.model.observed.size(); ++v) {
      FlatBaseline flat(known.data, v, infinity);
      for (std::size_t k = 0; k < forecast.shape.times.size(); ++k) {
        const double time = forecast.shape.times[k];
        const double horizon = rule.between(start, time);
        const Quantiles found =
            quantiles_of(forecast, known.model.states.size() + v, k, probabilities_);
        if (horizon <= 0 || std::isnan(found.values.front())) continue;
        const double true_time = on_scale_of(card_.truth[unit], known.data, time);
        const double observed = card_.true_value(unit, true_time, v);
        card_.targets.push_back({unit, origin.text(), true_time, horizon, v, found, observed,
                                 flat.at(time, probabilities_).score(observed)});
      }
    }
  }

  const Job& job_;
  std::shared_ptr<History> history_;
  /// The program, without its warnings.
  Program quiet_;
  std::vector<double> probabilities_;
  Scorecard card_;
  Names notes_;
};

inline void backtest_command(Job& job, CommandOutput& output) {
  require_rmeasure(job);
  require_likelihood(job);
  if (!(job.given[option::horizon_of_backtest] > 0)) {
    refuse("a backtest needs {} above 0", option::horizon.name());
  }
  const bool refits = job.given.has(option::refit) || job.given.has(option::box);
  if (!refits && job.given.has(option::effort)) {
    refuse("{} is for refitting, so it needs {}", option::effort.name(), option::refit.name());
  }
  // This says what is doubtful about the parameter sets, once for all origins.
  if (!refits) choose_pools(job, output);
  const auto history =
      job.inputs.history ? job.inputs.history : std::make_shared<History>(job.program, job.asked);
  const std::vector<Moment> origins = origins_of(job, *history);

  // The origins pass on their doubts as the units of a panel do.
  Units named{.by = "as of", .labels = {}, .positions = {}, .warnings = job.inputs.units->warnings};
  for (const Moment& origin : origins) named.labels.push_back(origin.text());
  Backtest backtest(job, history, empty_scorecard(job, output));
  const Progress progress = progress_announcing_seed(job, output);
  std::vector<Doubts> doubts;
  for (std::size_t i = 0; i < origins.size(); ++i) {
    output.status("as of " + origins[i].text());
    doubts.push_back(named.in_unit(
        i, [&] { return backtest.run_from(origins[i], part_of(progress, i, origins.size())); }));
  }
  for (const std::string& note : backtest.notes()) {
    const Names& said = job.inputs.notes;
    if (std::count(said.begin(), said.end(), note) == 0) output.note(note);
  }
  named.relay(doubts, named.warnings, job.team);
  give_scores(job, backtest.card(), output);
}

}  // namespace pomp::detail::inline POMP_ABI
