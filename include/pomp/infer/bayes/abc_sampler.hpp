// Approximate Bayesian computation by population Monte Carlo (Beaumont, Cornuet, Marin and Robert
// 2009).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/bound_probes.hpp>
#include <pomp/infer/bayes/prior_space.hpp>
#include <pomp/infer/bayes/proposal.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/infer/filter/filter.hpp>
#include <pomp/parallel/tasks.hpp>

namespace pomp::detail::inline POMP_ABI {

struct AbcDraw {
  void each_field(auto visit) { visit(point, log_weight, distance); }

  Point point;
  double log_weight;
  /// Between the probes of its simulation and those of the data.
  double distance;
};

/// The draws of one generation are all within its tolerance.
struct AbcGeneration {
  std::vector<AbcDraw> draws;
  double tolerance;
};

/// Each generation proposes from a mixture that is fitted to the closer half of the last, and keeps
/// what comes as close as those.
class AbcSampler {
 public:
  AbcSampler(const Problem& problem, const Kernels& varying, const PriorSpace& space,
             const AbcOptions& options, std::uint64_t seed)
      : varying_(varying),
        space_(space),
        options_(options),
        seed_(seed),
        probes_(problem, options.probes),
        wanted_(checked_count("draws", options.draws, most_draws)),
        budget_(checked_count("simulations", options.simulations, most_simulations)),
        scales_(probes_.of_data().size(), 1) {
    if (!(options.tolerance >= 0)) {
      refuse("the tolerance is {}, but must be >= 0", options.tolerance);
    }
    if (wanted_ < least_draws_per_parameter * space.size()) {
      refuse("draws is {}, but must be at least {} for each estimated parameter", wanted_,
             least_draws_per_parameter);
    }
    if (!options.probes.empty()) scale_probes();
  }

  /// The generation that reaches the tolerance, or the last before the simulations ran out.
  AbcGeneration run() {
    double acceptance = 1;
    AbcGeneration last{draws_within(infinity, acceptance), infinity};
    if (last.draws.empty()) {
      throw RunError(
          message("{} simulations gave fewer than {} that ran to their end; allow more, or narrow "
                  "the priors{}",
                  simulations_, wanted_, failures_.count == 0 ? "" : ". " + failures_.first));
    }
    while (last.tolerance > options_.tolerance) {
      const std::vector<double> distances = sorted_distances(last.draws);
      const double tolerance = next_tolerance(distances, last.tolerance);
      // However far the tolerance falls, a quarter of the draws are left to fit the proposal to.
      fit_proposal(last.draws, std::max(tolerance, distances[wanted_ / 4]));
      const std::size_t before = simulations_;
      std::vector<AbcDraw> closer = draws_within(tolerance, acceptance);
      if (closer.empty()) break;
      acceptance = static_cast<double>(wanted_) / static_cast<double>(simulations_ - before);
      last = {std::move(closer), tolerance};
    }
    return last;
  }

  /// How many it has used so far.
  std::size_t simulations() const { return simulations_; }
  const BoundProbes::Failures& failures() const { return failures_; }

 private:
  static constexpr std::int64_t most_draws = 10'000'000;
  static constexpr std::int64_t most_simulations = 1'000'000'000'000;
  /// With fewer, the covariance of the proposal could not be fitted.
  static constexpr std::size_t least_draws_per_parameter = 10;
  /// Proposals are simulated in numbered batches, each with a random stream of its own, so that
  /// nothing depends on who runs them.
  static constexpr std::size_t batch_size = 256;

  struct SimulatedBatch {
    /// The proposals that the priors allow.
    Rows points;
    /// By point, and then by probe.
    std::vector<double> probes;
    BoundProbes::Failures failures;
  };

  struct AcceptedBatch {
    void each_field(auto visit) { visit(draws, failures); }

    std::vector<AbcDraw> draws;
    BoundProbes::Failures failures;
  };

  SimulatedBatch simulate(std::uint64_t batch) const {
    Stream<double> rng{StreamFamily(seed_, Purpose::sampler).member(batch + 1)};
    SimulatedBatch simulated;
    Rows sets;
    for (std::size_t i = 0; i < batch_size; ++i) {
      Point point = proposal_ ? proposal_->draw(rng) : space_.draw_initial(rng);
      std::vector<double> params = space_.params_at(point);
      if (params.empty() || !(space_.log_prior(params) > -infinity)) continue;
      simulated.points.push_back(std::move(point));
      sets.push_back(std::move(params));
    }
    if (sets.empty()) return simulated;
    simulated.probes =
        probes_.of_simulations(varying_, std::move(sets), 1, rng.next(),
                               BoundProbes::OnFailure::give_nan, &simulated.failures);
    return simulated;
  }

  /// Makes each probe count in its own standard deviations under the priors.
  void scale_probes() {
    // A rough scale is enough.
    constexpr std::uint64_t pilot_batches = 8;
    Rows values(scales_.size());
    for (; next_batch_ < pilot_batches; ++next_batch_) {
      const std::vector<double> probes = simulate(next_batch_).probes;
      for (std::size_t i = 0; i < probes.size(); ++i) {
        if (std::isfinite(probes[i])) values[i % values.size()].push_back(probes[i]);
      }
    }
    for (std::size_t j = 0; j < scales_.size(); ++j) {
      scales_[j] = values[j].size() > 1 ? std::sqrt(variance_of(values[j])) : 0;
      if (is_positive(scales_[j])) continue;
      refuse("the probe {} does not vary under the priors, so it says nothing; leave it out",
             probes_.names()[j]);
    }
  }

  /// The Euclidean distance of a batch's simulation i from the data; NaN if it failed.
  double distance_of(const SimulatedBatch& simulated, std::size_t i) const {
    const std::size_t count = scales_.size();
    double squares = 0;
    for (std::size_t j = 0; j < count; ++j) {
      const double gap = (simulated.probes[i * count + j] - probes_.of_data()[j]) / scales_[j];
      squares += gap * gap;
    }
    return std::sqrt(squares);
  }

  /// The log ratio of the prior to the distribution that proposed the point.
  double log_weight_of(const Point& point) const {
    const std::vector<double> params = space_.params_at(point);
    const double log_proposal =
        proposal_ ? proposal_->log_density(point) : space_.log_initial_density(point, params);
    return space_.log_density(point, params) - log_proposal;
  }

  AcceptedBatch accepted_in(std::uint64_t batch, double tolerance) const {
    const SimulatedBatch simulated = simulate(batch);
    std::vector<AbcDraw> accepted;
    for (std::size_t i = 0; i < simulated.points.size(); ++i) {
      const double distance = distance_of(simulated, i);
      if (!(distance <= tolerance && distance < infinity)) continue;
      accepted.push_back({simulated.points[i], log_weight_of(simulated.points[i]), distance});
    }
    return {std::move(accepted), simulated.failures};
  }

  /// A generation's draws, or none if the simulations run out first. `acceptance` is the share that
  /// the last one kept, from which it guesses how many to simulate in a round.
  std::vector<AbcDraw> draws_within(double tolerance, double acceptance) {
    // A round is not so long that a wrong guess wastes much.
    constexpr double most_in_round = 1e6;
    std::vector<AbcDraw> kept;
    while (kept.size() < wanted_) {
      if (simulations_ >= budget_) return {};
      const double needed = static_cast<double>(wanted_ - kept.size()) / acceptance;
      const auto left = static_cast<double>(budget_ - simulations_);
      for (const auto& some : run_round(std::min({needed, left, most_in_round}), tolerance)) {
        kept.insert(kept.end(), some.draws.begin(), some.draws.end());
        failures_.add(some.failures);
      }
    }
    kept.resize(wanted_);
    return kept;
  }

  /// What is accepted in each batch of a round of at least `planned` simulations.
  std::vector<AcceptedBatch> run_round(double planned, double tolerance) {
    // Even a short round has work for a few threads.
    constexpr std::size_t least_batches = 4;
    // The last round may overrun the budget, but only the driver may report the end.
    constexpr double nearly_done = 0.999;
    const std::size_t batches =
        std::max(static_cast<std::size_t>(planned) / batch_size + 1, least_batches);
    const Progress shown = [&](double fraction) {
      if (!options_.progress) return;
      const double used = static_cast<double>(simulations_) + fraction * planned;
      options_.progress(std::min(nearly_done, used / static_cast<double>(budget_)));
    };
    const auto run_batch = [&](std::size_t i, const Progress& progress) {
      progress(0);
      return accepted_in(next_batch_ + i, tolerance);
    };
    auto accepted = map_tasks<AcceptedBatch>(batches, options_.team, thread_count(options_.threads),
                                             shown, run_batch);
    next_batch_ += batches;
    simulations_ += batches * batch_size;
    return accepted;
  }

  static std::vector<double> sorted_distances(const std::vector<AbcDraw>& draws) {
    std::vector<double> distances;
    for (const AbcDraw& draw : draws) distances.push_back(draw.distance);
    std::sort(distances.begin(), distances.end());
    return distances;
  }

  /// The median of the sorted distances. But those between counts can tie, as when most outbreaks
  /// die out, so it is also kept below the greatest of them.
  double next_tolerance(const std::vector<double>& distances, double last) const {
    constexpr double just_below = 1 - 1e-9;
    const double greatest = std::min(distances.back(), last);
    const auto ties = std::lower_bound(distances.begin(), distances.end(), greatest);
    const double below = ties == distances.begin() ? distances.front() * just_below : *(ties - 1);
    return std::max(options_.tolerance, std::min(distances[wanted_ / 2], below));
  }

  void fit_proposal(const std::vector<AbcDraw>& draws, double greatest_distance) {
    Rows points;
    std::vector<double> log_weights;
    for (const AbcDraw& draw : draws) {
      if (draw.distance > greatest_distance) continue;
      points.push_back(draw.point);
      log_weights.push_back(draw.log_weight);
    }
    const NormalizedWeights normalized = normalized_from_logs(log_weights);
    proposal_.emplace(space_, points, normalized.weights, normalized.ess);
  }

  Kernels varying_;
  const PriorSpace& space_;
  const AbcOptions& options_;
  std::uint64_t seed_;
  BoundProbes probes_;
  /// The draws in a generation, and the simulations for all generations.
  std::size_t wanted_;
  std::size_t budget_;
  /// What each probe is divided by.
  std::vector<double> scales_;
  /// None for the first generation, which draws from the priors.
  std::optional<Proposal> proposal_;
  std::uint64_t next_batch_ = 0;
  std::size_t simulations_ = 0;
  BoundProbes::Failures failures_;
};

}  // namespace pomp::detail::inline POMP_ABI
