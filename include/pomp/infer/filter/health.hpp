// How well a filter has followed its data, and the doubts of a result that rests on it.
//
// Replicated filters can agree and all be wrong, since none took the paths that matter. Two things
// show that from within. At a *collapse*, one observation leaves all the weight on a few particles.
// And later data may favour what was rare earlier, so that the last particles descend from a few of
// the first, although no one observation stands out.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/filter/weights.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The end of a remedy for a filter that is too noisy.
[[gnu::cold]] inline std::string or_guide(Guidance guidance) {
  if (guidance != Guidance::not_asked_for) return {};
  return "; or try " + setting::filter.set_to("guided");
}

[[gnu::cold]] inline Doubt dropped_guide(std::string_view where) {
  return {DoubtKind::dropped_guide,
          message("{}the guide did not help, or would cost more than it could save, so the filter "
                  "ran without it. Its result is still right",
                  where),
          "to save the time of trying, use " + setting::filter.set_to("bootstrap")};
}

/// What a filter has found for one part at one observation.
struct PartStep {
  /// It is 0 for missing data, and -inf if no particle can explain them.
  double cond_loglik = 0;
  /// The effective sample size; 0 if no particle can explain the data.
  double ess = 0;
  /// The variance of the weights, over their squared mean.
  double spread = 0;
  bool observed = false;
  bool collapsed = false;
  /// Whether the data are far from every particle, however even their weights.
  bool astray = false;
  /// At the last observation: the effective number of first particles that the weight descends
  /// from. NaN if the filter does not know.
  double lineages = not_a_number;
  Guidance guidance = Guidance::unsuited;
};

/// From closed weights, whose mean is the likelihood of these `data`.
inline PartStep judge_step(const Problem& problem, std::span<const double> data,
                           const Weights& weights) {
  // Fewer particles than this say nothing of a spread. A tiny filter is judged by its share.
  constexpr double fewest_effective = 5;
  constexpr double least_share = 0.02;
  // Even a count in the tens of thousands has a log probability above -12 where a model fits.
  constexpr double usual_term = -12;
  constexpr double allowed_miss = -20;
  const auto values = static_cast<double>(
      std::count_if(data.begin(), data.end(), [](double y) { return !std::isnan(y); }));
  PartStep step{.ess = weights.effective_size(), .observed = values > 0};
  if (!step.observed) return step;
  step.cond_loglik = weights.log_mean();
  step.spread = std::max(static_cast<double>(weights.size()) / step.ess - 1, 0.0);
  step.collapsed =
      step.ess < std::min(+fewest_effective, least_share * static_cast<double>(weights.size()));
  // Without chance there is nothing to follow the data with.
  step.astray =
      !problem.model.process.deterministic && step.cond_loglik < allowed_miss + usual_term * values;
  return step;
}

/// The most that FilterHealth::excess is in a sound filter. On the Consett outbreak it is under 3
/// at the fit, and from 8 up, with 2,000 particles or more, at parameters whose likelihood rests on
/// rare paths.
inline constexpr double usual_excess = 7;

/// One pass of one part, in sum.
struct FilterHealth {
  void each_field(auto visit) {
    visit(observations, collapses, losses, last_loss, since_loss, lowest_ess, hardest, foretold,
          lineages, guidance, strains);
  }

  void add(std::size_t k, const PartStep& step) {
    lineages = step.lineages;
    guidance = step.guidance;
    if (!step.observed) return;
    ++observations;
    ++since_loss;
    // Unequal weights cost their variance, and systematic resampling about their sd besides.
    const double particles = step.ess * (1 + step.spread);
    foretold +=
        (step.spread + std::min(std::sqrt(step.spread), 1.0) + (observations == 1 ? 1 : 0)) /
        particles;
    if (step.collapsed) ++collapses;
    // At their published parameters, the twenty towns pass this at under 1 in 100 observations.
    constexpr double most_guided_spread = 15;
    if (guidance == Guidance::followed && step.spread > most_guided_spread) ++strains;
    if (step.collapsed || step.astray) {
      ++losses;
      last_loss = k;
      since_loss = 0;
    }
    if (step.ess < lowest_ess) {
      lowest_ess = step.ess;
      hardest = k;
    }
  }

  /// Any long series has a few outliers, after which a filter finds the data again.
  std::size_t tolerated() const {
    constexpr std::size_t observations_per_outlier = 100;
    return observations / observations_per_outlier;
  }

  /// How many times fewer the lineages are than foretold; NaN if that is not known.
  double excess() const { return observations > 0 ? 1 / (lineages * foretold) : not_a_number; }

  /// Whether the last particles may be far from the state that the data imply.
  bool ends_lost() const {
    constexpr std::size_t to_recover = 3;
    return losses > tolerated() || (losses > 0 && since_loss < to_recover);
  }

  std::size_t observations = 0;
  std::size_t collapses = 0;
  /// Observations at which it collapsed or went astray: how many, the last, and those after it.
  std::size_t losses = 0;
  std::size_t last_loss = 0;
  std::size_t since_loss = 0;
  double lowest_ess = infinity;
  std::size_t hardest = 0;
  /// About one over the lineages that would be left, if the data favoured nothing that came before.
  double foretold = 0;
  double lineages = not_a_number;
  Guidance guidance = Guidance::unsuited;
  /// Observations at which a guide has left the weights far more uneven than a sound one does.
  std::size_t strains = 0;
};

/// As in "2024-01-06 (cases = 3275)".
[[gnu::cold]] inline std::string observation_text(const Problem& problem, std::size_t k) {
  // The observation of hundreds of places would drown the message.
  constexpr std::size_t most_listed = 4;
  std::string when = problem.data.when(problem.data.times[k]);
  if (problem.model.observed.size() > most_listed) return when;
  return message("{} ({})", when, assignments(problem.model.observed, problem.observation(k)));
}

// What a lost filter does to each kind of result.
inline constexpr std::string_view likelihood_is_low = "the log likelihood may be far too low";
inline constexpr std::string_view states_are_wrong = "the states there are too narrow, or wrong";
inline constexpr std::string_view forecast_is_wrong =
    "the forecast starts from states that are too narrow, or wrong";

[[gnu::cold]] inline Doubt lost_data(const Problem& problem, std::size_t k, std::string_view harm,
                                     Guidance guidance) {
  return {DoubtKind::lost_data,
          message("the filter lost the data at {}, which hardly any particle can explain, so {}",
                  observation_text(problem, k), harm),
          "check that value, and use more particles, parameters nearer the data, or a model with "
          "more noise" +
              or_guide(guidance)};
}

[[gnu::cold]] inline Doubt few_lineages(const Problem& problem, double lineages,
                                        const FilterHealth& health, std::string_view harm) {
  return {DoubtKind::few_lineages,
          message("the filter rests on rare paths, which descend from only about {} of its first "
                  "particles, so {}",
                  std::round(lineages), harm),
          "use far more particles, or parameters nearer the data" + or_guide(health.guidance),
          "The hardest observation is at " + observation_text(problem, health.hardest)};
}

/// What is doubtful about the states of one filter: its `last` ones, or those at any time.
[[gnu::cold]] inline std::optional<Doubt> doubt_states(const Problem& problem,
                                                       const FilterHealth& health, bool last) {
  // So few cannot show the spread of a state that remembers its past.
  constexpr double fewest_lineages = 10;
  const std::string_view harm = last ? forecast_is_wrong : states_are_wrong;
  if (last ? health.ends_lost() : health.losses > 0) {
    return lost_data(problem, health.last_loss, harm, health.guidance);
  }
  if (!(health.excess() > usual_excess && health.lineages < fewest_lineages)) return std::nullopt;
  return few_lineages(problem, health.lineages, health, harm);
}

/// One of the replicated filters of a part.
struct Replicate {
  double loglik;
  const FilterHealth* health;
};

/// What is doubtful about the mean likelihood of some filters, whatever their standard error.
[[gnu::cold]] inline std::optional<Doubt> doubt_likelihood(const Problem& problem,
                                                           std::span<const Replicate> replicates) {
  // With this many effective particles or lineages in all, the error is about 0.2.
  constexpr double enough = 25;

  const auto is_lower = [](const Replicate& a, const Replicate& b) { return a.loglik < b.loglik; };
  const Replicate& best = *std::max_element(replicates.begin(), replicates.end(), is_lower);
  if (!(best.loglik > -infinity)) return std::nullopt;
  // Each filter counts by its likelihood, as it does in their mean.
  double total = 0;
  double collapses = 0;
  double strains = 0;
  double excess = 0;
  double squares_by_ess = 0;
  double squares_by_lineages = 0;
  for (const auto& [loglik, health] : replicates) {
    const double weight = std::exp(loglik - best.loglik);
    if (weight == 0) continue;
    total += weight;
    collapses += weight * static_cast<double>(health->collapses);
    strains += weight * static_cast<double>(health->strains);
    excess += weight * health->excess();
    squares_by_ess += weight * weight / health->lowest_ess;
    squares_by_lineages += weight * weight / health->lineages;
  }

  const FilterHealth& health = *best.health;
  const bool collapses_often = collapses / total > static_cast<double>(health.tolerated()) + 0.5;
  if (collapses_often && total * total / squares_by_ess < enough) {
    return lost_data(problem, health.hardest, likelihood_is_low, health.guidance);
  }
  // The larger the excess, the heavier the tail that no filter has seen, so the more lineages it
  // takes to trust them.
  const double lineages = total * total / squares_by_lineages;
  excess /= total;
  // One hard observation may strain a guide. More mean that it is wrong about what matters.
  const bool is_misled = strains / total > static_cast<double>(health.tolerated()) + 1.5;
  const bool is_suspect = excess > usual_excess || is_misled;
  if (!(is_suspect && lineages < std::max(4 * enough, excess))) return std::nullopt;
  return few_lineages(problem, lineages, health,
                      "the log likelihood may be too low by far more than its standard error");
}

}  // namespace pomp::detail::inline POMP_ABI
