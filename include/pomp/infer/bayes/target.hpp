// The posterior that pmcmc explores, and the Metropolis-Hastings step that explores it.
//
// The likelihood is only estimated, so a state keeps its estimate until it moves. That makes the
// sampler exact for any number of particles (Andrieu, Doucet and Holenstein 2010).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/likelihood_log.hpp>
#include <pomp/infer/bayes/prior_space.hpp>
#include <pomp/infer/bayes/proposal.hpp>
#include <pomp/infer/objective/objective.hpp>

namespace pomp::detail::inline POMP_ABI {

/// How a likelihood is estimated. More particles give less noise, for more work.
struct FilterPlan {
  bool operator==(const FilterPlan&) const = default;

  std::size_t particles;
  FilterKind kind;
};

/// All that the sampler knows of a model and its data.
struct ObjectiveMaker {
  std::function<std::unique_ptr<Objective>(FilterPlan)> make;
  /// Whether the likelihood might have no noise, so that one particle would do.
  bool may_be_exact;
  /// As in GuidedWork; infinite where a guide cannot pay. Empty if the likelihood needs no filter.
  std::function<double(std::size_t particles)> guided_work{};
};

/// What has become of the proposals that led to a state.
struct ProposalHistory {
  void each_field(auto visit) { visit(accepted, faults, first_fault); }

  void add(const ProposalHistory& later) {
    accepted += later.accepted;
    if (faults == 0) first_fault = later.first_fault;
    faults += later.faults;
  }

  std::size_t accepted = 0;
  /// How often the model failed, and a draft of the first such error.
  std::size_t faults = 0;
  std::string first_fault{};
};

/// Where a chain is, or one member of the warm-up's population.
struct SamplerState {
  void each_field(auto visit) { visit(point, log_prior, log_initial, loglik, seed, history); }

  /// The initial distribution is at inverse temperature 0, and the posterior at 1.
  double log_tempered_density(double inverse_temperature) const {
    if (inverse_temperature == 1) return log_prior + loglik;
    return log_initial + inverse_temperature * log_importance();
  }

  /// The log ratio of the posterior's density to the initial distribution's.
  double log_importance() const {
    return log_prior + loglik > -infinity ? log_prior + loglik - log_initial : -infinity;
  }

  Point point{};
  /// These two densities are on the estimation scale.
  double log_prior = -infinity;
  double log_initial = -infinity;
  double loglik = -infinity;
  /// That of the evaluation behind `loglik`.
  std::uint64_t seed = 0;
  ProposalHistory history{};
};

/// One of the two ways to propose: an independent draw, or a step of a random walk.
class MoveRule {
 public:
  static MoveRule independent(const Proposal& proposal) { return {proposal, std::nullopt}; }
  static MoveRule random_walk(const Proposal& proposal, double step_size) {
    return {proposal, step_size};
  }

  bool is_independent() const { return !step_size_; }

  Point propose(const Point& from, Stream<double>& rng) const {
    return step_size_ ? proposal_.step(from, *step_size_, rng) : proposal_.draw(rng);
  }

  /// How much likelier it is to propose this move than the move back, as a logarithm.
  double log_asymmetry(const Point& from, const Point& to) const {
    return is_independent() ? proposal_.log_density(to) - proposal_.log_density(from) : 0;
  }

 private:
  MoveRule(const Proposal& proposal, std::optional<double> step_size)
      : proposal_(proposal), step_size_(step_size) {}

  const Proposal& proposal_;
  std::optional<double> step_size_;
};

/// The priors times the likelihood. Threads may share it between changes of its particles.
class Target {
 public:
  /// `space` must outlive it. One evaluation may use up to `threads` threads.
  Target(const PriorSpace& space, ObjectiveMaker maker, std::size_t threads)
      : space_(space), maker_(std::move(maker)), threads_(threads) {}

  const PriorSpace& space() const { return space_; }
  FilterPlan plan() const { return plan_; }
  std::size_t particles() const { return plan_.particles; }
  bool uses_filters() const { return static_cast<bool>(maker_.guided_work); }
  bool may_be_exact() const { return maker_.may_be_exact; }

  /// It must be called before any likelihood is asked for.
  void use(FilterPlan plan) {
    objective_ = maker_.make(plan);
    plan_ = plan;
  }

  /// That of one evaluation, in particles of the bootstrap filter.
  double work_of(FilterPlan plan) const {
    if (plan.kind == FilterKind::bootstrap) return static_cast<double>(plan.particles);
    return uses_filters() ? maker_.guided_work(plan.particles) : infinity;
  }

  /// How many of the checkpoint's likelihoods this rank has asked for.
  std::size_t recalled() const { return checkpoint_ ? checkpoint_->asked_for() : 0; }

  /// From now on likelihoods are saved in this file. Returns how many it holds already.
  std::size_t open_checkpoint(const std::string& path, std::size_t rank, std::uint64_t seed,
                              std::uint64_t data) {
    return checkpoint_.emplace(path, rank, seed, data).size();
  }

  /// The state at a point. Its log likelihood is evaluated unless it is `known` from lanes.
  SamplerState state_at(Point point, std::uint64_t seed, double known = not_a_number) {
    const std::vector<double> params = space_.params_at(point);
    SamplerState state{.log_prior = space_.log_density(point, params),
                       .log_initial = space_.log_initial_density(point, params),
                       .seed = seed};
    state.point = std::move(point);
    if (!(state.log_prior > -infinity)) return state;

    const std::uint64_t key = checkpoint_ ? key_of(params, seed) : 0;
    if (const auto saved = checkpoint_ ? checkpoint_->recall(key) : std::nullopt) {
      state.loglik = *saved;
      return state;
    }
    // A model that fails at a point has likelihood 0 there. A checkpoint that cannot be written
    // must end the run instead, so it is written outside this `try`.
    try {
      state.loglik =
          std::isnan(known) ? total_loglik(evaluate(*objective_, params, seed, threads_)) : known;
    } catch (const RunError& error) {
      state.history = {.faults = 1, .first_fault = draft_of(error)};
      return state;
    }
    if (checkpoint_) checkpoint_->record(key, state.loglik);
    return state;
  }

  /// One Metropolis-Hastings step. `known` is the proposal's log likelihood, or NaN.
  void move(SamplerState& state, const MoveRule& rule, double inverse_temperature,
            Stream<double>& rng, double known) {
    Point point = rule.propose(state.point, rng);
    SamplerState next = state_at(std::move(point), rng.next(), known);
    state.history.add(next.history);
    const double log_ratio = next.log_tempered_density(inverse_temperature) -
                             state.log_tempered_density(inverse_temperature) -
                             rule.log_asymmetry(state.point, next.point);
    if (!(pomp::log(rng.uniform()) < log_ratio)) return;
    next.history = std::move(state.history);
    ++next.history.accepted;
    state = std::move(next);
  }

  /// What `move` would evaluate, with `rng` left as `move` would leave it. It has no parameters if
  /// the priors rule them out.
  SeededSet preview_move(const SamplerState& state, const MoveRule& rule,
                         Stream<double>& rng) const {
    const Point point = rule.propose(state.point, rng);
    SeededSet set{space_.params_at(point), rng.next()};
    rng.uniform();  // The one that would decide whether to accept.
    if (!(space_.log_density(point, set.params) > -infinity)) set.params.clear();
    return set;
  }

  // As in Objective.
  bool gains_from_lanes() const { return objective_->gains_from_lanes(); }
  std::vector<double> logliks_together(std::span<const SeededSet> sets) const {
    return objective_->logliks_together(sets);
  }

 private:
  /// A hash of all that a saved likelihood depends on, apart from the model and its data.
  std::uint64_t key_of(const std::vector<double>& params, std::uint64_t seed) const {
    Fingerprint print;
    print.add(params);
    if (plan_.kind == FilterKind::guided) print.add(std::string("guided"));
    return derive_seed(derive_seed(seed, plan_.particles), print.value());
  }

  const PriorSpace& space_;
  ObjectiveMaker maker_;
  std::size_t threads_;
  FilterPlan plan_{};
  std::unique_ptr<Objective> objective_;
  std::optional<LikelihoodLog> checkpoint_;
};

}  // namespace pomp::detail::inline POMP_ABI
