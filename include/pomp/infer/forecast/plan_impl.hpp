// The driver of a pooled forecast: it filters at each parameter set, and then simulates on.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include <pomp/engine/event_runner.hpp>
#include <pomp/infer/forecast/ensemble_impl.hpp>
#include <pomp/infer/forecast/plan.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A filter's particles at its last few observations.
class RecentParticles {
 public:
  explicit RecentParticles(std::size_t width) : width_(width) {}

  void record(const Particles& particles, const std::vector<std::uint32_t>& ancestors) {
    std::vector<double>& values = values_.emplace_back();
    for (std::size_t i = 0; i < particles.count; ++i) {
      for (std::size_t j = 0; j < width_; ++j) values.push_back(particles.at(i, j));
    }
    ancestors_.push_back(ancestors);
  }

  /// The states of one of the last particles and of its ancestors, the latest first.
  std::vector<double> path_of(std::size_t particle) const {
    std::vector<double> path;
    for (std::size_t k = values_.size(); k-- > 0;) {
      const auto state = std::span(values_[k]).subspan(particle * width_, width_);
      path.insert(path.end(), state.begin(), state.end());
      if (k > 0) particle = ancestors_[k][particle];
    }
    return path;
  }

 private:
  std::size_t width_;
  Rows values_;
  std::vector<std::vector<std::uint32_t>> ancestors_;
};

class Forecaster {
 public:
  Forecaster(const ForecastPlan& plan, const Kernels& fixed, const Kernels& varying,
             const Rows& sets, const EnsembleOptions& options)
      : plan_(plan),
        past_(*plan.past),
        fixed_(fixed),
        varying_(varying),
        ensemble_(plan.past, sets, options),
        width_(past_.model.width()) {}

  PlannedForecast run() {
    for (const Scenario& scenario : plan_.scenarios) {
      for (const std::vector<double>& set : ensemble_.sets) {
        past_.check(scenario.applied_to(set), " of scenario " + excerpt(scenario.name));
      }
    }
    filter();
    PlannedForecast found{{}, std::vector<bool>(past_.model.params.size())};
    for (const Scenario& scenario : plan_.scenarios) doubt_events(scenario);
    for (const Scenario& scenario : plan_.scenarios) {
      const std::shared_ptr<Results> results = simulate(scenario);
      find_acting(scenario, *results, found.acts);
      found.runs.emplace_back(plan_.nowcast.rows > 0 ? after_nowcast(*results) : results);
    }
    return found;
  }

 private:
  /// One filter serves all the replicates of a set. They are left empty if it fails.
  FilteredRows paths_of_set(std::size_t task, std::size_t first, std::size_t count,
                            const FilterSettings& settings, const Progress& progress) const {
    const std::size_t times = past_.schedule.size();
    const std::size_t kept = std::max<std::size_t>(plan_.nowcast.rows, 1);
    const auto filter =
        make_filter(past_, fixed_, settings, ensemble_.threads, {.ancestors = kept > 1});
    filter->restart(ensemble_.sets[ensemble_.set_of[first]], ensemble_.filter_seed(first));
    RecentParticles recent(width_);
    PartOutcomes outcomes;
    Rows paths(count);
    for (std::size_t k = 0; k < times; ++k) {
      const FilterStep& step = filter->step(k, 0);
      add_step(outcomes, *filter, k, step);
      report(progress, k + 1, times);
      if (!outcomes.front().failure.empty()) return {paths};
      if (k + kept >= times) recent.record(filter->particles(), step.ancestors);
    }
    Stream<double> rng{StreamFamily(ensemble_.seed, Purpose::paths).member(task + 1)};
    for (std::vector<double>& path : paths) {
      path = recent.path_of(filter->particles().weights.pick(rng.uniform()));
    }
    return {paths, outcomes.front().health};
  }

  void filter() {
    const EnsembleOptions& options = ensemble_.options;
    const FilterSettings settings = ensemble_.choose_filters(fixed_);
    const std::vector<std::size_t> firsts = ensemble_.first_of_each_set();
    const auto of_set = [&](std::size_t task, const Progress& progress) {
      return paths_of_set(task, firsts[task], firsts[task + 1] - firsts[task], settings, progress);
    };
    paths_ = ensemble_.joined(map_tasks<FilteredRows>(firsts.size() - 1, options.team,
                                                      ensemble_.threads, options.progress, of_set),
                              /*last=*/true);
  }

  /// Calls act(block, first replicate) for lane blocks of one set each. They hold the replicates'
  /// states `back` observations before the last. Each `use` has random numbers of its own.
  template <class Action>
  void for_each_block(const Runner& runner, const Scenario& scenario, std::size_t back, Purpose use,
                      Action act) const {
    const StreamFamily family(derive_seed(derive_seed(ensemble_.seed, Purpose::paths), back), use);
    const std::vector<std::size_t> firsts = ensemble_.first_of_each_set();
    std::vector<Lanes> state(width_);
    for (std::size_t run = 0; run + 1 < firsts.size(); ++run) {
      const std::vector<double> params =
          scenario.applied_to(ensemble_.sets[ensemble_.set_of[firsts[run]]]);
      for (std::size_t first = firsts[run]; first < firsts[run + 1]; first += lane_count) {
        const std::size_t live = std::min(lane_count, firsts[run + 1] - first);
        for (std::size_t i = 0; i < lane_count; ++i) {
          const double* const own = &paths_[first + (i < live ? i : 0)][back * width_];
          for (std::size_t j = 0; j < width_; ++j) set_lane(state[j], i, own[j]);
        }
        Stream<Lanes> rng =
            block_streams(family, live, [&](std::size_t i) { return first + i + 1; });
        const Block block{state.data(), params.empty() ? nullptr : params.data(), &rng, live};
        try {
          act(block, first);
        } catch (const Fault& fault) {
          runner.explain(fault, block, message(" in replicate {}", first + fault.lane + 1));
        }
      }
    }
  }

  bool moves_events(const Scenario& scenario) const {
    return fixed_.events != nullptr && !scenario.changes.empty();
  }

  void doubt_events(const Scenario& scenario) {
    if (!moves_events(scenario)) return;
    const std::vector<double>& params = ensemble_.sets[ensemble_.set_of.front()];
    const auto state = std::span(paths_.front()).first(past_.model.own_states);
    const std::optional<Doubt> doubt =
        doubt_past_events(past_.data.times.back(), {state.begin(), state.end()},
                          {past_, scenario.applied_to(params)}, {past_, params});
    if (doubt) ensemble_.warnings.add(*doubt, ensemble_.options.team);
  }

  /// The filter has carried out its own events at the last observation, but not a scenario's.
  Rows starts_under(const Scenario& scenario) const {
    Rows starts = paths_;
    if (!moves_events(scenario)) return starts;
    const Schedule ahead(plan_.whole->schedule.settings(), past_.data.times.back(), plan_.times);
    const Runner runner(*plan_.whole, ahead, fixed_);
    for_each_block(runner, scenario, 0, Purpose::state, [&](const Block& block, std::size_t first) {
      const std::vector<double>& params = ensemble_.sets[ensemble_.set_of[first]];
      EventRunner(runner, block, ahead[0])
          .resume({past_, scenario.applied_to(params)}, {past_, params});
      for (std::size_t i = 0; i < block.live; ++i) {
        for (std::size_t j = 0; j < width_; ++j) starts[first + i][j] = lane(block.state[j], i);
      }
    });
    return starts;
  }

  std::shared_ptr<Results> simulate(const Scenario& scenario) const {
    Rows sets;
    for (const std::vector<double>& set : ensemble_.sets) sets.push_back(scenario.applied_to(set));
    return ensemble_.simulate(quiet_copy(*plan_.whole), varying_, sets, starts_under(scenario),
                              plan_.times);
  }

  /// Undoes each change in turn, to see whether it made a difference.
  void find_acting(const Scenario& scenario, const Results& results,
                   std::vector<bool>& acts) const {
    const auto are_same = [](double a, double b) { return a == b || std::isnan(a + b); };
    for (std::size_t i = 0; i < scenario.changes.size(); ++i) {
      const std::size_t parameter = scenario.changes[i].first;
      if (acts[parameter]) continue;
      Scenario without = scenario;
      without.changes.erase(without.changes.begin() + static_cast<std::ptrdiff_t>(i));
      try {
        const std::shared_ptr<Results> other = simulate(without);
        for (std::size_t cell = 0; cell < results.shape.cells() && !acts[parameter]; ++cell) {
          acts[parameter] = !std::equal(results.cell(cell), results.cell(cell) + results.columns,
                                        other->cell(cell), are_same);
        }
      } catch (const Error&) {
        // The scenario cannot even run without it.
        acts[parameter] = true;
      }
    }
  }

  /// The nowcast, and then the forecast. A value is what has been reported, and a draw of the rest.
  std::shared_ptr<Results> after_nowcast(const Results& ahead) const {
    const Nowcast& nowcast = plan_.nowcast;
    const std::size_t states = past_.model.states.size();
    const std::size_t first_row = past_.data.times.size() - nowcast.rows;
    RunShape shape = ahead.shape;
    shape.times.insert(shape.times.begin(), past_.data.times.end() - std::ptrdiff_t(nowcast.rows),
                       past_.data.times.end());
    auto all = std::make_shared<Results>(shape, ahead.columns);
    for (std::size_t j = 0; j < shape.names.size(); ++j) {
      for (std::size_t k = 0; k < plan_.times.size(); ++k) {
        std::copy_n(ahead.row(j, k), ahead.columns, all->row(j, nowcast.rows + k));
      }
    }

    Runner runner(*nowcast.remainder, nowcast.remainder->schedule, fixed_);
    std::vector<Lanes> values(past_.model.observed.size());
    for (std::size_t row = 0; row < nowcast.rows; ++row) {
      const std::span<const double> reported = past_.observation(first_row + row);
      const auto fill = [&](const Block& block, std::size_t first) {
        runner.derive(block, first_row + row);
        runner.draw(block, first_row + row, values.data());
        for (std::size_t v = 0; v < values.size(); ++v) {
          if (!nowcast.is_open[row * values.size() + v]) values[v] = 0.0;
          if (!nowcast.is_open[row * values.size() + v] || !std::isnan(reported[v])) {
            values[v] += reported[v];
          }
        }
        for (std::size_t j = 0; j < shape.names.size(); ++j) {
          const Lanes& value = j < states ? block.state[j] : values[j - states];
          std::copy_n(doubles(&value), block.live, all->row(j, row) + first);
        }
      };
      for_each_block(runner, {}, nowcast.rows - 1 - row, Purpose::measurement, fill);
    }
    return all;
  }

  const ForecastPlan& plan_;
  const Problem& past_;
  const Kernels& fixed_;
  const Kernels& varying_;
  Ensemble ensemble_;
  std::size_t width_;
  /// By replicate: its state at the last observation, and then at those before it in the nowcast.
  Rows paths_;
};

POMP_DRIVER PlannedForecast run_planned_forecast(const ForecastPlan& plan, const Kernels& fixed,
                                                 const Kernels& varying, const Rows& sets,
                                                 const EnsembleOptions& options) {
  check_forecast_times(plan.past->data.times.back(), plan.times);
  plan.past->schedule.settings().covariates->require_span(plan.times.front(), plan.times.back());
  return Forecaster(plan, fixed, varying, sets, options).run();
}

POMP_DRIVER Simulations run_pooled_forecast(const SharedProblem& problem, const Kernels& fixed,
                                            const Kernels& varying, const Rows& sets,
                                            std::vector<double> times,
                                            const EnsembleOptions& options) {
  ForecastPlan plan;
  plan.past = problem;
  plan.whole = problem;
  plan.times = std::move(times);
  return run_planned_forecast(plan, fixed, varying, sets, options).runs.front();
}

}  // namespace pomp::detail::inline POMP_ABI
