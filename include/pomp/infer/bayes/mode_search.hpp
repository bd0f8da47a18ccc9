// The last step of pmcmc's warm-up: a search for modes of the posterior that it has missed.
//
// The chains share one proposal, so R-hat cannot show a mode that lies outside it. Scouts are drawn
// from far and wide, and those that the proposal explains worst climb to their peaks. A peak that
// holds some of the posterior joins the proposal. The chains then weigh it exactly, so a false find
// does no harm.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/warmup.hpp>
#include <pomp/infer/fit/simplex.hpp>

namespace pomp::detail::inline POMP_ABI {

class ModeSearch {
 public:
  ModeSearch(Target& target, const PmcmcOptions& options, std::uint64_t seed, Progress progress)
      : target_(target),
        space_(target.space()),
        options_(options),
        seed_(derive_seed(seed, std::uint64_t{0})),
        progress_(std::move(progress)) {}

  /// It leaves the tuning as it is, unless it finds something.
  void widen(ChainTuning& tuning) {
    // A filter costs far more than an exact likelihood, so it gets fewer scouts.
    const auto steps = static_cast<std::size_t>(options_.warmup * options_.chains);
    const std::size_t count = target_.particles() == 1 ? 2 * steps : steps / 4;
    if (count < sample_size) return;

    const std::size_t climbers = std::min(most_climbers, count / sample_size);
    const std::vector<SamplerState> scouts =
        choose_climbers(scout(count, tuning.population), tuning, climbers);
    if (scouts.empty()) return;
    const std::vector<SamplerState> peaks =
        in_parallel<SamplerState>(scouts.size(), [&](std::size_t i, auto& rng, auto& progress) {
          return climb(scouts[i].point, count / climbers, rng, progress);
        });
    for (const SamplerState& peak : peaks) {
      if (log_weight(peak, tuning.proposal) > weight_of_missed(tuning)) add_mode(peak, tuning);
    }
  }

 private:
  /// The draws by which a mode is fitted or weighed.
  static constexpr std::size_t sample_size = 256;
  static constexpr std::size_t most_climbers = 8;

  static double log_posterior(const SamplerState& state) { return state.log_tempered_density(1); }

  /// The log ratio of the posterior to a proposal, up to a constant.
  static double log_weight(const SamplerState& state, const Proposal& proposal) {
    if (!(log_posterior(state) > -infinity)) return -infinity;
    return log_posterior(state) - proposal.log_density(state.point);
  }

  StreamFamily next_streams() {
    ++calls_;
    return {derive_seed(seed_, calls_), Purpose::sampler};
  }

  /// Each task has a random stream of its own, so nothing depends on who runs it.
  template <class Result>
  std::vector<Result> in_parallel(
      std::size_t count,
      const std::function<Result(std::size_t, Stream<double>&, const Progress&)>& task) {
    const StreamFamily family = next_streams();
    return map_tasks<Result>(count, options_.team, thread_count(options_.threads), progress_,
                             [&](std::size_t i, const Progress& progress) {
                               Stream<double> rng{family.member(i + 1)};
                               return task(i, rng, progress);
                             });
  }

  /// A prior that is a function may have no value so far from where its author looked.
  double log_prior_at(const Point& point) const {
    try {
      return space_.log_density(point, space_.params_at(point));
    } catch (const Error&) {
      return -infinity;
    }
  }

  SamplerState state_at(const Point& point, std::uint64_t seed) const {
    if (!(log_prior_at(point) > -infinity)) return {.point = point};
    return target_.state_at(point, seed);
  }

  /// The states at `count` draws, less those whose log prior is not above `least_log_prior`.
  std::vector<SamplerState> sample(std::size_t count,
                                   const std::function<Point(Stream<double>&)>& draw,
                                   double least_log_prior = -infinity) {
    const StreamFamily family = next_streams();
    const auto of_lane_block = [&](std::size_t index, auto& /*rng*/, const Progress& progress) {
      Rows points;
      std::vector<SeededSet> sets;
      for (std::size_t i = index * lane_count; i < std::min(count, (index + 1) * lane_count); ++i) {
        Stream<double> rng{family.member(i + 1)};
        Point point = draw(rng);
        if (!(log_prior_at(point) > least_log_prior)) continue;
        sets.push_back({space_.params_at(point), rng.next()});
        points.push_back(std::move(point));
      }
      std::vector<SamplerState> states;
      if (sets.empty()) return states;
      const std::vector<double> known = target_.logliks_together(sets);
      for (std::size_t i = 0; i < sets.size(); ++i) {
        progress(0);
        states.push_back(target_.state_at(points[i], sets[i].seed, known[i]));
      }
      return states;
    };
    std::vector<SamplerState> all;
    const std::size_t lane_blocks = (count + lane_count - 1) / lane_count;
    for (const auto& some : in_parallel<std::vector<SamplerState>>(lane_blocks, of_lane_block)) {
      all.insert(all.end(), some.begin(), some.end());
    }
    return all;
  }

  std::vector<SamplerState> sample(const Proposal& proposal) {
    return sample(sample_size, [&](Stream<double>& rng) { return proposal.draw(rng); });
  }

  std::vector<SamplerState> scout(std::size_t count, const std::vector<SamplerState>& population) {
    // The model is not run where the prior is this many log units below that of the known mode.
    constexpr double hopeless = 30;
    return sample(
        count, [&](Stream<double>& rng) { return space_.draw_widely(rng); },
        population.front().log_prior - hopeless);
  }

  /// The scouts that the proposal explains worst. Those near the known mode would crowd out one on
  /// the slope of another. So after the first half, each must be parted from it by a valley.
  std::vector<SamplerState> choose_climbers(const std::vector<SamplerState>& scouts,
                                            const ChainTuning& tuning, std::size_t count) {
    // Each look for a valley costs a likelihood.
    constexpr std::size_t scouts_per_candidate = 4;
    // In log units: more than the noise of a likelihood.
    constexpr double least_depth = 3;
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < scouts.size(); ++i) {
      const double weight = log_weight(scouts[i], tuning.proposal);
      if (weight > -infinity) order.emplace_back(-weight, i);
    }
    std::sort(order.begin(), order.end());
    if (order.empty()) return {};
    order.resize(std::min(order.size(), scouts.size() / scouts_per_candidate + 1));
    const std::vector<double> depths =
        in_parallel<double>(order.size(), [&](std::size_t k, auto& rng, auto& progress) {
          progress(0);
          const SamplerState& scout = scouts[order[k].second];
          const Point halfway = point_between(scout.point, tuning.population.front().point, 0.5);
          return log_posterior(scout) - log_posterior(state_at(halfway, rng.next()));
        });
    std::vector<SamplerState> chosen;
    for (std::size_t k = 0; k < order.size() && chosen.size() < count; ++k) {
      if (k < count / 2 || depths[k] > least_depth) chosen.push_back(scouts[order[k].second]);
    }
    return chosen;
  }

  /// Nelder and Mead's method, under one seed. The state where it ends has a seed of its own, since
  /// the search has picked its luck.
  SamplerState climb(const Point& start, std::size_t most_steps, Stream<double>& rng,
                     const Progress& progress) const {
    constexpr std::size_t steps_per_parameter = 60;
    const std::uint64_t seed = rng.next();
    Ascent ascent = ascend(start);
    Peak best{start, -infinity};
    const std::size_t steps = std::min(most_steps, steps_per_parameter * start.size());
    for (std::size_t step = 0; step < steps && !ascent.done(); ++step) {
      progress(0);
      const double height = log_posterior(state_at(ascent.peak().point, seed));
      if (height > best.height) best = {ascent.peak().point, height};
      ascent.tell(height);
    }
    return state_at(best.point, rng.next());
  }

  /// Above this log weight, the proposal comes to a state far less often than the posterior would.
  static double weight_of_missed(const ChainTuning& tuning) {
    // A factor of 50, which the noise of a likelihood does not reach.
    constexpr double least_excess = 4;
    std::vector<double> usual;
    for (const SamplerState& each : tuning.population) {
      usual.push_back(log_weight(each, tuning.proposal));
    }
    return quantile_of(usual, 0.5) + least_excess;
  }

  /// Points around a peak of unknown width. Each coordinate moves in turn, by a step that grows
  /// when it is accepted and shrinks when it is not.
  Rows wander(SamplerState state, Stream<double>& rng, const Progress& progress) const {
    constexpr int sweeps = 128;
    constexpr int sweeps_to_adapt = 48;
    constexpr double first_step = 0.01;
    constexpr double factor = 1.4;
    std::vector<double> steps(state.point.size(), first_step);
    Rows points;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (std::size_t j = 0; j < steps.size(); ++j) {
        progress(0);
        Point point = state.point;
        point[j] += steps[j] * normal_quantile(rng.uniform());
        SamplerState next = state_at(point, rng.next());
        const bool moves = pomp::log(rng.uniform()) < log_posterior(next) - log_posterior(state);
        if (moves) state = std::move(next);
        steps[j] *= moves ? factor : 1 / factor;
      }
      if (sweep >= sweeps_to_adapt) points.push_back(state.point);
    }
    return points;
  }

  /// A proposal for the mode around a peak.
  Proposal fit_mode(const SamplerState& peak) {
    const Rows points = in_parallel<Rows>(1, [&](std::size_t /*i*/, auto& rng, auto& progress) {
                          return wander(peak, rng, progress);
                        }).front();
    // Neighbours in a random walk are much alike.
    constexpr double steps_per_effective = 8;
    return {space_, points, std::vector<double>(points.size(), 1),
            static_cast<double>(points.size()) / steps_per_effective};
  }

  /// Weighs the mode against the rest by importance sampling from both proposals. If it matters, it
  /// joins the proposal, and the chains start from those draws.
  void add_mode(const SamplerState& peak, ChainTuning& tuning) {
    constexpr double least_mass = 0.005;
    // Every mode is proposed often enough to be weighed well.
    constexpr double least_share = 0.2;
    Proposal mode = fit_mode(peak);
    Proposal both = tuning.proposal;
    both.add_mode(mode, 0.5);
    std::vector<SamplerState> states = sample(tuning.proposal);
    for (SamplerState& state : sample(mode)) states.push_back(std::move(state));
    std::vector<double> log_weights;
    for (const SamplerState& state : states) log_weights.push_back(log_weight(state, both));
    if (std::none_of(log_weights.begin(), log_weights.end(),
                     [](double w) { return w > -infinity; })) {
      return;
    }

    const std::vector<double> weights = normalized_from_logs(log_weights).weights;
    const double missed = weight_of_missed(tuning);
    double mass = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
      if (log_weight(states[i], tuning.proposal) > missed) mass += weights[i];
    }
    if (mass < least_mass) return;
    tuning.proposal.add_mode(std::move(mode), std::clamp(mass, least_share, 1 - least_share));
    // Only an independent draw goes from one mode to another.
    tuning.independent_share = std::max(tuning.independent_share, 0.5);
    const std::vector<std::size_t> chosen = by_shares(weights, tuning.population.size());
    for (std::size_t i = 0; i < chosen.size(); ++i) tuning.population[i] = states[chosen[i]];
  }

  Target& target_;
  const PriorSpace& space_;
  const PmcmcOptions& options_;
  std::uint64_t seed_;
  Progress progress_;
  std::uint64_t calls_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
