// The Markov chains of pmcmc, and the doubts about them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/bayes/warmup.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The state after each iteration.
using MarkovChain = std::vector<SamplerState>;

/// The log likelihoods that a chain's next `lane_count` moves will need, or NaN for those not
/// found. An independent draw does not depend on where the chain is, and a move takes the same
/// random numbers wherever it starts. So a copy of the chain's random stream tells what is to come.
inline std::vector<double> logliks_ahead(const Target& target, const ChainTuning& tuning,
                                         const SamplerState& state, Stream<double> rng) {
  if (!target.gains_from_lanes()) return std::vector<double>(lane_count, not_a_number);
  std::vector<SeededSet> sets(lane_count);
  for (SeededSet& set : sets) {
    const MoveRule rule = tuning.choose_move(rng);
    set = target.preview_move(state, rule, rng);
    if (!rule.is_independent()) set.params.clear();
  }
  return target.logliks_together(sets);
}

inline MarkovChain run_chain(Target& target, const ChainTuning& tuning, SamplerState state,
                             std::size_t length, Stream<double> rng, const Progress& progress) {
  constexpr double inverse_temperature = 1;
  state.history = {};
  MarkovChain chain;
  std::vector<double> known;
  for (std::size_t i = 0; i < length; ++i) {
    if (i % lane_count == 0) known = logliks_ahead(target, tuning, state, rng);
    const MoveRule rule = tuning.choose_move(rng);
    target.move(state, rule, inverse_temperature, rng, known[i % lane_count]);
    chain.push_back(state);
    report(progress, i + 1, length);
  }
  return chain;
}

/// Their starts are spread evenly over the warm-up's population.
inline std::vector<MarkovChain> run_chains(Target& target, const ChainTuning& tuning,
                                           std::size_t count, std::size_t length,
                                           std::uint64_t seed, const Workers& workers) {
  const auto run_one = [&](std::size_t c, const Progress& progress) {
    const SamplerState& start = tuning.population[c * tuning.population.size() / count];
    const Stream<double> rng{StreamFamily(seed, Purpose::sampler).member(c + 1)};
    return run_chain(target, tuning, start, length, rng, progress);
  };
  return map_tasks<MarkovChain>(count, workers.team, workers.threads, workers.progress, run_one);
}

inline ProposalHistory history_of_all(const std::vector<MarkovChain>& chains) {
  ProposalHistory all;
  for (const MarkovChain& chain : chains) all.add(chain.back().history);
  return all;
}

/// The most iterations in a row that a chain spent in one state.
inline std::size_t longest_stay(const MarkovChain& chain) {
  std::size_t longest = 0;
  std::size_t stay = 1;
  for (std::size_t i = 1; i < chain.size(); ++i) {
    const bool moved = chain[i].history.accepted != chain[i - 1].history.accepted;
    stay = moved ? 1 : stay + 1;
    longest = std::max(longest, stay);
  }
  return longest;
}

/// More particles help only if the likelihood has noise, which another seed shows.
[[gnu::cold]] inline std::string remedy_for_stuck(Target& target, const SamplerState& state) {
  if (target.state_at(state.point, state.seed + 1).loglik == state.loglik) {
    return "use a longer warm-up, or narrow the priors to one mode at a time";
  }
  return message("use more particles than {}, or a longer warm-up", target.particles());
}

[[gnu::cold]] inline std::optional<Doubt> doubt_stuck_chain(const std::vector<MarkovChain>& chains,
                                                            Target& target) {
  // A chain is stuck if one state has over a tenth of it. A short chain does that by chance.
  constexpr std::size_t always_allowed = 100;
  for (std::size_t c = 0; c < chains.size(); ++c) {
    const std::size_t length = chains[c].size();
    const std::size_t longest = longest_stay(chains[c]);
    if (longest <= std::max(length / 10, always_allowed)) continue;
    return Doubt{
        DoubtKind::stuck_chain,
        message("chain {} was stuck for {} of its {} iterations, so do not rely on the draws",
                c + 1, longest, length),
        remedy_for_stuck(target, chains[c].back())};
  }
  return {};
}

[[gnu::cold]] inline std::optional<Doubt> doubt_convergence(const PosteriorRecord& record) {
  // The limits that Vehtari and others (2021) recommend.
  constexpr double rhat_limit = 1.01;
  constexpr int least_ess = 400;
  for (const EstimatedParameter& each : record.estimated) {
    if (each.rhat < rhat_limit && each.ess_bulk >= least_ess && each.ess_tail >= least_ess) {
      continue;
    }
    const std::string& name = record.study->params.names[each.index];
    return Doubt{DoubtKind::unconverged_chains,
                 message("the chains have not converged: {} has an R-hat of {:.4} and effective "
                         "sizes of {} in the bulk and {} in the tails, where under {} and over {} "
                         "are needed",
                         name, each.rhat, std::round(each.ess_bulk), std::round(each.ess_tail),
                         rhat_limit, least_ess),
                 "run more iterations"}
        .about(name);
  }
  return {};
}

/// A stuck chain explains any lack of convergence, so only one of those two is said.
[[gnu::cold]] inline Doubts doubt_chains(const PosteriorRecord& record,
                                         const std::vector<MarkovChain>& chains,
                                         const ChainTuning& tuning, Target& target) {
  Doubts doubts;
  ProposalHistory history = tuning.history;
  history.add(history_of_all(chains));
  if (history.faults > 0) {
    doubts.push_back(
        Doubt(DoubtKind::model_faults,
              message("the model failed at {} proposals, which were taken to have likelihood 0",
                      history.faults),
              "narrow the priors, or mend it", "The first: " + history.first_fault));
  }
  std::optional<Doubt> mixing = doubt_stuck_chain(chains, target);
  if (!mixing) mixing = doubt_convergence(record);
  if (mixing) doubts.push_back(*mixing);
  return doubts;
}

}  // namespace pomp::detail::inline POMP_ABI
