// The warm-up of pmcmc, which finds the posterior and tunes all that the chains then hold fixed.
//
// A sequential Monte Carlo sampler tempers a population of states from the priors to the posterior.
// The population then moves on there, while the proposal is fitted to where it has been. Along the
// way the filter gets more particles, or a guide. docs/methods.md has an outline.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/infer/bayes/target.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What the warm-up hands to the chains.
struct ChainTuning {
  /// One of the two kinds of move, at random.
  MoveRule choose_move(Stream<double>& rng) const {
    if (rng.uniform() < independent_share) return MoveRule::independent(proposal);
    return MoveRule::random_walk(proposal, step_size);
  }

  /// States from the posterior, for the chains to start at.
  std::vector<SamplerState> population;
  Proposal proposal;
  /// That of the random walk, in standard deviations of the proposal.
  double step_size;
  /// How often a chain proposes an independent draw, rather than a step.
  double independent_share;
  /// Where the model failed on the way.
  ProposalHistory history;
};

class Warmup {
 public:
  Warmup(Target& target, const PmcmcOptions& options, std::uint64_t seed, Progress progress)
      : target_(target),
        options_(options),
        seed_(seed),
        progress_(std::move(progress)),
        size_(std::max(least_population, states_per_parameter * target.space().size())),
        root_dimension_(std::sqrt(static_cast<double>(target.space().size()))),
        step_size_(first_step_scale / root_dimension_) {}

  /// It leaves the target with the number of particles that the chains should use.
  ChainTuning run() && {
    const bool chooses_particles = options_.particles == 0;
    const std::size_t particles =
        chooses_particles ? first_particles
                          : checked_count("particles", options_.particles, most_particles);
    target_.use({particles, options_.filter.value_or(FilterKind::bootstrap)});
    draw_population();
    if (chooses_particles && target_.may_be_exact() && loglik_variance(next_streams()) == 0) {
      target_.use({1, FilterKind::bootstrap});
    }
    temper();
    choose_particles();
    adapt();
    return {std::move(population_), std::move(*proposal_), step_size_, independent_share(),
            history_};
  }

 private:
  enum class MoveKind : std::uint8_t { independent, random_walk };

  /// The population grows with the number of parameters, since a covariance is fitted to it. It
  /// fills whole lane blocks.
  static constexpr std::size_t least_population = 256;
  static constexpr std::size_t states_per_parameter = 32;
  static_assert(least_population % lane_count == 0 && states_per_parameter % lane_count == 0);
  /// The best step of a random walk shrinks with the root of the dimension.
  static constexpr double first_step_scale = 1.7;
  /// Few, since a noisy likelihood does little harm at a high temperature.
  static constexpr std::size_t first_particles = 128;
  /// A wider gap between two log likelihoods counts as this, so that one wild pair cannot decide.
  static constexpr double widest_gap = 4;

  /// The random streams of one call of `in_parallel`, counted from 1.
  StreamFamily streams_of_call(std::uint64_t call) const {
    return {derive_seed(seed_, call), Purpose::sampler};
  }

  StreamFamily next_streams() {
    ++calls_;
    return streams_of_call(calls_);
  }

  /// Those for trying the other filter. They leave all the rest as it would be without that.
  StreamFamily spare_streams() const { return {derive_seed(seed_, calls_), Purpose::guide}; }

  /// Each task has a random stream of its own, so nothing depends on who runs it.
  template <class Result>
  std::vector<Result> in_parallel(const StreamFamily& family, std::size_t count,
                                  const std::function<Result(std::size_t, Stream<double>&)>& task) {
    const Progress shown = [&](double /*fraction*/) {
      if (progress_) progress_(fraction_done_);
    };
    return map_tasks<Result>(count, options_.team, thread_count(options_.threads), shown,
                             [&](std::size_t i, const Progress& progress) {
                               progress(0);
                               Stream<double> rng{family.member(i + 1)};
                               return task(i, rng);
                             });
  }

  /// Fills the population with draws that can explain the data, or with copies if they are rare.
  /// The user's start is the first, since wide priors may have few such points.
  void draw_population() {
    constexpr std::size_t most_rounds = 20;
    const PriorSpace& space = target_.space();

    for (std::size_t round = 0; round < most_rounds && population_.size() < size_; ++round) {
      const auto draw_one = [&](std::size_t i, Stream<double>& rng) {
        const bool is_start = round == 0 && i == 0;
        Point point =
            is_start ? space.scale().to_estimation(space.base()) : space.draw_initial(rng);
        return target_.state_at(std::move(point), rng.next());
      };
      for (SamplerState& state : in_parallel<SamplerState>(next_streams(), size_, draw_one)) {
        history_.add(state.history);
        if (state.log_importance() > -infinity && population_.size() < size_) {
          population_.push_back(std::move(state));
        }
      }
      // Blind particles may never hit data that are nearly exact.
      const FilterPlan guided = first_guided_plan();
      const bool is_starved = round == 0 && population_.size() < size_ / most_rounds;
      if (is_starved && may_change_filter() && target_.work_of(guided) < infinity) {
        target_.use(guided);
        population_.clear();
      }
    }
    if (population_.empty()) {
      const std::string& fault = history_.first_fault;
      throw RunError(
          message("none of {} draws from the priors can explain the data{}; start at a fit by "
                  "mif2, narrow the priors, or give more particles",
                  most_rounds * size_, fault.empty() ? "" : ", and the model failed: " + fault));
    }
    for (std::size_t i = 0; population_.size() < size_; ++i) {
      population_.push_back(SamplerState(population_[i]));
    }
  }

  /// Takes the population to the posterior, in stages. This is the first half of the progress.
  void temper() {
    // These limits end the work on a posterior that is too hard.
    constexpr std::size_t most_stages = 200;
    constexpr int most_rounds_in_stage = 12;
    // The number of stages is not known beforehand, so the progress only nears its end.
    constexpr double progress_rate = 0.2;
    for (std::size_t stage = 1; inverse_temperature_ < 1; ++stage) {
      raise_inverse_temperature(stage == most_stages);
      choose_particles();
      // The copies that resampling made should part, so each state moves once on average.
      double moves = 0;
      for (int round = 0; round < most_rounds_in_stage && moves < 1; ++round) {
        moves += move_all(round % 2 == 0 ? MoveKind::independent : MoveKind::random_walk);
      }
      fraction_done_ = 0.5 * (1 - 1 / (1 + progress_rate * static_cast<double>(stage)));
    }
  }

  /// The weights that take the population up by `rise` in inverse temperature.
  NormalizedWeights weights_for(double rise) const {
    std::vector<double> log_weights;
    for (const SamplerState& state : population_) {
      log_weights.push_back(rise * state.log_importance());
    }
    return normalized_from_logs(log_weights);
  }

  /// Goes as far as leaves half the effective sample size, or all the way. Then it resamples.
  void raise_inverse_temperature(bool all_the_way) {
    constexpr double ess_share_kept = 0.5;
    constexpr double backtracking_factor = 0.8;
    // Under this rise all weights are equal, but for states of likelihood 0.
    constexpr double least_rise = 1e-300;
    const double wanted_ess = ess_share_kept * weights_for(least_rise).ess;
    const double whole_rise = 1 - inverse_temperature_;
    double rise = whole_rise;
    while (!all_the_way && weights_for(rise).ess < wanted_ess) rise *= backtracking_factor;
    inverse_temperature_ = rise == whole_rise ? 1 : inverse_temperature_ + rise;
    population_ = resampled(population_, weights_for(rise).weights);
    Rows points;
    append_points(points);
    fit_proposal(points);
  }

  /// Moves the population at the posterior, for about `warmup` steps for each chain in all.
  void adapt() {
    constexpr std::size_t rounds_per_random_walk = 3;
    constexpr std::size_t rounds_per_fit = 4;
    // A fit forgets the first quarter of the rounds, and uses no more than these, to stay quick.
    constexpr std::size_t most_rounds_in_fit = 32;
    const std::size_t rounds = static_cast<std::size_t>(options_.warmup * options_.chains) / size_;
    Rows visited;
    for (std::size_t round = 1; round <= rounds; ++round) {
      fraction_done_ = 0.5 + 0.5 * static_cast<double>(round) / static_cast<double>(rounds);
      move_all(round % rounds_per_random_walk == 0 ? MoveKind::random_walk : MoveKind::independent);
      append_points(visited);
      if (round % rounds_per_fit == 0 || round == rounds) {
        const std::size_t recent = size_ * std::min(most_rounds_in_fit, round - round / 4);
        fit_proposal(Rows(visited.end() - static_cast<std::ptrdiff_t>(recent), visited.end()));
      }
      const bool is_halfway = round == (rounds + 1) / 2;
      if (is_halfway) choose_particles();
    }
  }

  static std::vector<SamplerState> resampled(const std::vector<SamplerState>& states,
                                             const std::vector<double>& weights) {
    std::vector<SamplerState> chosen;
    for (const std::size_t i : by_shares(weights, states.size())) chosen.push_back(states[i]);
    return chosen;
  }

  void append_points(Rows& points) const {
    for (const SamplerState& state : population_) points.push_back(state.point);
  }

  /// Copies of a point add to its weight, but not to what the points are worth.
  void fit_proposal(const Rows& points) {
    Rows sorted = points;
    std::sort(sorted.begin(), sorted.end());
    const auto distinct = std::unique(sorted.begin(), sorted.end()) - sorted.begin();
    proposal_.emplace(target_.space(), points, std::vector<double>(points.size(), 1),
                      static_cast<double>(distinct));
  }

  /// One Metropolis-Hastings step for each state. Returns the share that were accepted.
  double move_all(MoveKind kind) {
    const MoveRule rule = kind == MoveKind::independent
                              ? MoveRule::independent(*proposal_)
                              : MoveRule::random_walk(*proposal_, step_size_);
    const Rows known = logliks_of_next_moves(rule);
    population_ =
        in_parallel<SamplerState>(next_streams(), size_, [&](std::size_t i, Stream<double>& rng) {
          SamplerState state = population_[i];
          state.history = {};
          target_.move(state, rule, inverse_temperature_, rng,
                       known.empty() ? not_a_number : known[i / lane_count][i % lane_count]);
          return state;
        });
    double acceptance = 0;
    for (const SamplerState& state : population_) {
      history_.add(state.history);
      acceptance += static_cast<double>(state.history.accepted) / static_cast<double>(size_);
    }
    if (kind == MoveKind::independent) {
      independent_acceptance_ = acceptance;
    } else {
      adapt_step_size(acceptance);
    }
    return acceptance;
  }

  /// Those that the next call of `in_parallel` will need, by lane block; none if lanes do not pay.
  Rows logliks_of_next_moves(const MoveRule& rule) const {
    if (!target_.gains_from_lanes()) return {};
    const StreamFamily family = streams_of_call(calls_ + 1);
    const auto of_lane_block = [&](std::size_t index, const Progress& /*progress*/) {
      std::vector<SeededSet> sets;
      for (std::size_t i = index * lane_count; i < (index + 1) * lane_count; ++i) {
        Stream<double> rng{family.member(i + 1)};
        sets.push_back(target_.preview_move(population_[i], rule, rng));
      }
      return target_.logliks_together(sets);
    };
    return map_tasks<std::vector<double>>(size_ / lane_count, options_.team,
                                          thread_count(options_.threads), {}, of_lane_block);
  }

  /// Longer steps if too many were accepted, and shorter if too few.
  void adapt_step_size(double acceptance) {
    constexpr double wanted_acceptance = 0.2;
    constexpr double gain = 2;
    // Noise in the likelihood rejects steps however short they are, so they have a floor.
    constexpr double least_step_scale = 0.3;
    constexpr double longest_step = 3;
    step_size_ = std::clamp(step_size_ * pomp::exp(gain * (acceptance - wanted_acceptance)),
                            least_step_scale / root_dimension_, longest_step);
  }

  /// An independent draw that is accepted goes much further than a step, so it is tried more often
  /// than it succeeds. Neither kind of move is ever given up.
  double independent_share() const {
    constexpr double share_per_acceptance = 5;
    constexpr double least = 0.1;
    constexpr double most = 0.9;
    return std::clamp(share_per_acceptance * independent_acceptance_, least, most);
  }

  /// The mean variance of the tempered log likelihood, from pairs of evaluations at some states.
  /// Before the first stage it is that of the whole log likelihood.
  double loglik_variance(const StreamFamily& family) {
    constexpr std::size_t pairs = 48;

    const double factor = inverse_temperature_ == 0 ? 1 : inverse_temperature_;
    return mean_of(in_parallel<double>(family, pairs, [&](std::size_t i, Stream<double>& rng) {
      const Point& point = population_[i * size_ / pairs].point;
      const double first = target_.state_at(point, rng.next()).loglik;
      const double second = target_.state_at(point, rng.next()).loglik;
      const double gap = factor * (first - second);
      return std::abs(gap) < widest_gap ? gap * gap / 2 : widest_gap * widest_gap / 2;
    }));
  }

  FilterPlan first_guided_plan() const {
    // With fewer, nearly all the work would be the guide's.
    constexpr std::size_t fewest = 32;
    return {options_.particles != 0 ? target_.particles() : fewest, FilterKind::guided};
  }

  bool may_change_filter() const {
    return !options_.filter && target_.uses_filters() && !target_.may_be_exact();
  }

  /// Adds particles until the log likelihood has a variance near 1, which gives the most draws for
  /// the time (Doucet, Pitt, Deligiannidis and Kohn 2015). Tempering can bear more noise. Before
  /// each rise it tries the other filter.
  void choose_particles() {
    constexpr double variance_for_chains = 1.2;
    constexpr double variance_for_tempering = 4;
    constexpr std::size_t most = 1 << 15;
    // The variance falls about as 1 / particles, but it is itself too noisy to leap by.
    constexpr double most_growth = 2;
    // A multiple of this fills its lane blocks on every machine.
    constexpr std::size_t multiple = 32;

    const FilterPlan before = target_.plan();
    if (before.particles == 1) return;
    const double allowed = inverse_temperature_ < 1 ? variance_for_tempering : variance_for_chains;
    if (options_.particles != 0 && may_change_filter()) {
      const double variance = loglik_variance(spare_streams());
      if (variance > allowed) prefer_guide(variance, allowed);
    }
    while (options_.particles == 0 && target_.particles() < most) {
      const double variance = loglik_variance(next_streams());
      if (!(variance > allowed)) break;
      if (may_change_filter() && prefer_guide(variance, allowed)) continue;
      const double wanted =
          static_cast<double>(target_.particles()) * std::min(variance, most_growth);
      const auto multiples = static_cast<std::size_t>(std::ceil(wanted / multiple));
      target_.use({std::min(most, multiple * multiples), target_.plan().kind});
    }
    if (target_.plan() != before) evaluate_again();
  }

  /// Takes the guided filter if it would reach the `allowed` variance with less work than the
  /// bootstrap filter, which has this `variance`. Returns whether it did.
  bool prefer_guide(double variance, double allowed) {
    const FilterPlan blind = target_.plan();
    if (blind.kind == FilterKind::guided) return false;
    const FilterPlan guided = first_guided_plan();
    const auto work_needed = [&](FilterPlan plan, double at_variance) {
      const double particles =
          static_cast<double>(plan.particles) * std::max(at_variance / allowed, 1.0);
      return target_.work_of({static_cast<std::size_t>(particles), plan.kind});
    };
    // Where the user has fixed the particles, more of them is no alternative. And a variance near
    // the most that can be measured may be far larger.
    const bool has_no_rival = options_.particles != 0 || 2 * variance > widest_gap * widest_gap / 2;
    const double to_beat = work_needed(blind, variance);
    if (!(target_.work_of(guided) < (has_no_rival ? infinity : to_beat))) return false;
    target_.use(guided);
    const double own = loglik_variance(spare_streams());
    const bool wins = work_needed(guided, own) < to_beat ||
                      own * target_.work_of(guided) < variance * target_.work_of(blind);
    if (!wins) target_.use(blind);
    return wins;
  }

  /// A lucky estimate from a smaller filter would hold its state fast, so all get new ones. Those
  /// whose likelihood is now 0 give way to copies of the others.
  void evaluate_again() {
    const std::vector<SamplerState> renewed =
        in_parallel<SamplerState>(next_streams(), size_, [&](std::size_t i, Stream<double>& rng) {
          return target_.state_at(population_[i].point, rng.next());
        });
    std::vector<double> usable;
    for (const SamplerState& state : renewed) {
      history_.add(state.history);
      usable.push_back(state.loglik > -infinity ? 1 : 0);
    }
    if (mean_of(usable) == 0) {
      throw RunError(
          zero_likelihood("the warm-up has lost every point that could explain the data").draft());
    }
    population_ = resampled(renewed, usable);
  }

  Target& target_;
  const PmcmcOptions& options_;
  std::uint64_t seed_;
  Progress progress_;
  /// That of the population.
  std::size_t size_;
  double root_dimension_;

  std::vector<SamplerState> population_;
  ProposalHistory history_;
  std::optional<Proposal> proposal_;
  double step_size_;
  double inverse_temperature_ = 0;
  double independent_acceptance_ = 0;
  std::uint64_t calls_ = 0;
  double fraction_done_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
