#pragma once

#include <cstddef>
#include <numeric>
#include <pomp/infer/bayes/convergence.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/bayes/warmup.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline PosteriorRecord empty_posterior(const SharedProblem& problem, const PriorSpace& space, std::uint64_t seed,
                                       const Team& team) {
  Stream<double> rng{StreamFamily(1, Purpose::sampler).member(1)};
  const std::vector<double> usual = space.params_at(space.guess(rng));
  PosteriorRecord record{problem, seed, warnings_before_run(*problem, {usual.empty() ? space.base() : usual}, team)};
  for (std::size_t j = 0; j < space.size(); ++j) {
    record.estimated.push_back({space.scale().parameter(j), {}});
    if (space.named(j) != nullptr && space.range(j).group == 0) record.estimated.back().prior = *space.named(j);
  }
  return record;
}

inline void judge_chains(PosteriorRecord& record, const std::vector<std::vector<Walker>>& chains, std::size_t particles,
                         const Team& team) {
  const std::size_t length = chains.front().size();
  std::size_t moves = 0, faults = 0;
  std::string doubt, fault;
  for (std::size_t c = 0; c < chains.size(); ++c) {
    moves += chains[c].back().moves, faults += chains[c].back().faults;
    if (fault.empty()) fault = chains[c].back().fault;
    std::size_t longest = 0;
    for (std::size_t i = 1, held = 1; i < length; ++i)
      longest = std::max(longest, held = chains[c][i].moves == chains[c][i - 1].moves ? held + 1 : 1);
    if (doubt.empty() && longest > std::max<std::size_t>(length / 10, 100))
      doubt = message(
          "chain {} was stuck for {} of its {} iterations, so do not rely on the draws; use more particles than {}, or "
          "a longer warm-up",
          c + 1, longest, length, particles);
  }
  for (EstimatedParameter& each : record.estimated) {
    const Convergence found(record.column(each.index), chains.size());
    each.rhat = found.rhat, each.ess_bulk = found.ess_bulk, each.ess_tail = found.ess_tail;
    if (!doubt.empty() || (found.rhat < 1.01 && found.ess_bulk >= 400 && found.ess_tail >= 400)) continue;
    doubt = message(
        "the chains have not converged: {} has an R-hat of {:.4} and effective sizes of {} in the bulk and {} in the "
        "tails, where under 1.01 and over 400 are needed; run more iterations",
        record.problem->model.params[each.index], found.rhat, std::round(found.ess_bulk), std::round(found.ess_tail));
  }
  if (faults > 0)
    record.warnings.add(message("the model failed at {} proposals, which were taken to have likelihood 0; narrow the "
                                "priors, or mend it. The first: {}",
                                faults, fault),
                        team);
  if (!doubt.empty()) record.warnings.add(doubt, team);
  record.facts = {{"acceptance", {static_cast<double>(moves) / static_cast<double>(record.draws.size())}},
                  {"particles", {static_cast<double>(particles)}}};
}

/// The filter behind each draw runs again from its seed, so only those that were accepted keep their particles.
inline Simulations paths_of_draws(const PosteriorRecord& record, const Kernels& fixed,
                                  const std::vector<std::vector<Walker>>& chains, std::size_t particles,
                                  const PmcmcOptions& options) {
  std::vector<std::pair<std::size_t, std::uint64_t>> distinct;
  std::vector<std::size_t> chosen;
  for (const auto& chain : chains) {
    for (const Walker& walker : chain) {
      if (distinct.empty() || distinct.back().second != walker.seed) distinct.emplace_back(chosen.size(), walker.seed);
      chosen.push_back(distinct.size() - 1);
    }
  }
  const SharedProblem quiet = quiet_copy(*record.problem);
  const Rows paths =
      map_tasks<std::vector<double>>(distinct.size(), options.team, thread_count(options.threads), {},
                                     [&](std::size_t i, const Progress& /*progress*/) {
                                       const std::vector<double>& draw = record.draws[distinct[i].first];
                                       return one_path(quiet, fixed, {draw.begin(), draw.end() - 2},
                                                       static_cast<std::int64_t>(particles), distinct[i].second, 1);
                                     });
  return path_results(record.problem, paths, chosen, record.seed, record.warnings);
}

/// Fresh draws do not depend on where the chain is, so the log likelihoods of the next ones can be found together.
/// Every move takes the same random numbers wherever it starts.
inline std::vector<double> foresee_chain(const Target& target, const Warmup& warmup, const Walker& walker,
                                         Stream<double> rng) {
  std::vector<SeededSet> sets(lane_count);
  for (std::size_t i = 0; i < sets.size() && target.on_lanes(); ++i) {
    const bool fresh = rng.uniform() < warmup.fresh_share();
    sets[i] = target.foresee(walker, *warmup.proposal, fresh ? 0 : warmup.stride, rng);
    if (!fresh) sets[i].params.clear();
  }
  return target.logliks(sets);
}

POMP_DRIVER UntypedPosterior run_pmcmc(const SharedProblem& problem, const Kernels& fixed,
                                       const std::vector<double>& start, const PmcmcOptions& options,
                                       const LogPrior& joint) {
  const std::size_t count = checked_count("chains", options.chains, 10'000),
                    length = checked_count("iterations", options.iterations, 100'000'000);
  if (options.warmup < 0 || options.warmup > 10'000'000)
    refuse("warmup is {}, but must be in [0, 10000000]", options.warmup);
  const std::size_t path_cells = options.paths ? 2 * problem->model.states.size() * problem->schedule.size() : 0;
  const std::size_t unit_cells =
      problem->parts ? 3 * problem->parts->labels.size() * (problem->parts->positions[0].size() + 8) : 0;
  require_memory(static_cast<double>(count * length) *
                     static_cast<double>(300 + 32 * start.size() + 8 * (path_cells + unit_cells)),
                 "the draws", "ask for fewer chains or iterations");
  const PriorSpace space(problem->model, options.priors, options.estimate, start, joint);
  Target target(*problem, fixed, space, options);
  const std::string path = options.checkpoint.string();
  const Ranks& ranks = ranks_of(options.team);
  const auto own_seed = [&] {
    return std::vector{settle_seed(options.seed || path.empty() ? options.seed : LikelihoodLog::seed_in(path))};
  };
  PosteriorRecord record =
      empty_posterior(problem, space, gather_values<std::uint64_t>(ranks, own_seed).front(), options.team);
  if (!path.empty()) {
    Fingerprint data;
    data.add(problem->data.times), data.add(problem->data.values);
    std::vector<std::size_t> saved = gather_values<std::size_t>(
        ranks, [&] { return std::vector{target.log.emplace(path, ranks.rank, record.seed, data.value()).size()}; });
    if (saved.front() > 0)
      record.warnings.note(
          message("reusing {} likelihoods from {}; delete that file to start afresh", saved.front(), path),
          options.team);
  }

  const double warming =
      0.2 + 0.8 * static_cast<double>(options.warmup) / static_cast<double>(options.warmup + options.iterations);
  const auto stage = [&](double from, double to) {
    return !options.progress ? Progress()
                             : [&options, from, to](double part) { options.progress(from + (to - from) * part); };
  };
  Warmup warmup(target, options, record.seed, stage(0, warming));
  warmup.run(problem->model.process.deterministic && !target.is_synthetic());
  const auto chains = map_tasks<std::vector<Walker>>(
      count, options.team, thread_count(options.threads), stage(warming, 1),
      [&](std::size_t c, const Progress& progress) {
        Stream<double> rng{StreamFamily(record.seed, Purpose::sampler).member(c + 1)};
        Walker walker = warmup.walkers[c * warmup.walkers.size() / count];
        walker.moves = walker.faults = 0, walker.fault.clear();
        std::vector<Walker> chain;
        std::vector<double> known;
        for (std::size_t i = 0; i < length; ++i) {
          if (i % lane_count == 0) known = foresee_chain(target, warmup, walker, rng);
          const bool fresh = rng.uniform() < warmup.fresh_share();
          target.move(walker, *warmup.proposal, fresh ? 0 : warmup.stride, 1, rng, known[i % lane_count]);
          chain.push_back(walker);
          report(progress, i + 1, length);
        }
        return chain;
      });
  record.chains = count;
  for (const auto& chain : chains) {
    for (const Walker& walker : chain) {
      std::vector<double> draw = space.params_at(walker.point);
      const double log_prior = space.log_prior(draw);
      draw.insert(draw.end(), {walker.loglik, log_prior});
      record.equal.push_back(record.draws.size());
      record.draws.push_back(std::move(draw));
    }
  }
  judge_chains(record, chains, target.particles(), options.team);
  if (options.paths) record.paths = paths_of_draws(record, fixed, chains, target.particles(), options);
  return UntypedPosterior(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
