// The driver of pmcmc: it warms up, runs the chains, and records their draws.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/infer/bayes/chains.hpp>
#include <pomp/infer/bayes/choose_objective.hpp>
#include <pomp/infer/bayes/convergence.hpp>
#include <pomp/infer/bayes/empty_posterior.hpp>
#include <pomp/infer/bayes/mode_search.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/filter/drawn_paths.hpp>
#include <pomp/parallel/seed.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Refuses draws that would not fit in memory, with their paths and their table. The sizes are
/// rough, and count the copies that are held at once.
inline void require_room_for_draws(const Study& study, std::size_t draws, bool with_paths) {
  constexpr std::size_t bytes_per_draw = 300;
  constexpr std::size_t copies_of_params = 4;
  constexpr std::size_t copies_of_path = 2;
  constexpr std::size_t copies_of_table = 3;
  constexpr std::size_t other_cells_in_row = 8;
  const ModelFacts& model = study.model();
  std::size_t numbers = copies_of_params * study.params.size();
  if (with_paths) {
    numbers += copies_of_path * model.states.size() * study.problem(0).schedule.size();
  }
  if (study.units->is_panel()) {
    numbers += copies_of_table * study.units->size() * (model.params.size() + other_cells_in_row);
  }
  const std::size_t bytes = bytes_per_draw + sizeof(double) * numbers;
  require_memory(static_cast<double>(draws) * static_cast<double>(bytes), "the draws",
                 "ask for fewer chains or iterations");
}

/// The given seed, or else the checkpoint's, or else a fresh one. All ranks take that of the first.
inline std::uint64_t seed_of_chains(const PmcmcOptions& options) {
  const auto own_seed = [&] {
    std::optional<std::uint64_t> seed = options.seed;
    if (!seed && !options.checkpoint.empty()) {
      seed = LikelihoodLog::seed_in(file_name(options.checkpoint));
    }
    return std::vector{settle_seed(seed)};
  };
  return gather_values<std::uint64_t>(ranks_of(options.team), own_seed).front();
}

/// Opens the checkpoint on every rank, and tells the user if it holds anything. Returns how much.
inline std::size_t resume_chains(Target& target, PosteriorRecord& record,
                                 const PmcmcOptions& options) {
  const std::string path = file_name(options.checkpoint);
  const Ranks& ranks = ranks_of(options.team);
  Fingerprint data;
  record.study->add_data_to(data);
  const auto open_own = [&] {
    return std::vector{target.open_checkpoint(path, ranks.rank, record.seed, data.value())};
  };
  const std::size_t saved = gather_values<std::size_t>(ranks, open_own).front();
  if (saved == 0) return 0;
  record.warnings.note(
      Doubt{DoubtKind::reused_checkpoint, message("reusing {} likelihoods from {}", saved, path),
            "delete that file to start afresh"},
      options.team);
  return saved;
}

/// A checkpoint of the bootstrap filter's likelihoods is of little use to a run that has taken the
/// guided one.
inline void note_unused_checkpoint(const Target& target, PosteriorRecord& record, std::size_t saved,
                                   const PmcmcOptions& options) {
  if (saved == 0 || record.filter != FilterKind::guided) return;
  const std::vector<std::size_t> by_rank = gather_values<std::size_t>(
      ranks_of(options.team), [&] { return std::vector{target.recalled()}; });
  const std::size_t used = std::accumulate(by_rank.begin(), by_rank.end(), std::size_t{0});
  if (2 * used >= saved) return;
  record.warnings.note(Doubt{DoubtKind::reused_checkpoint,
                             message("this run, by the guided filter, had use for only {} of the "
                                     "{} likelihoods in {}, which keeps them all",
                                     used, saved, file_name(options.checkpoint)),
                             "to go on from a run of the bootstrap filter, use " +
                                 setting::filter.set_to("bootstrap")},
                       options.team);
}

/// The share of the progress that is the warm-up's.
inline double share_of_warmup(const PmcmcOptions& options) {
  // How long the tempering takes is not known beforehand.
  constexpr double of_tempering = 0.2;
  return of_tempering + (1 - of_tempering) * static_cast<double>(options.warmup) /
                            static_cast<double>(options.warmup + options.iterations);
}

/// Gives the record its draws, their diagnostics and its facts.
inline void record_chains(PosteriorRecord& record, const std::vector<MarkovChain>& chains,
                          const Target& target) {
  record.chains = chains.size();
  if (target.uses_filters()) record.filter = target.plan().kind;
  for (const MarkovChain& chain : chains) {
    for (const SamplerState& state : chain) {
      record.equal.push_back(record.draws.size());
      record.draws.push_back(target.space().params_at(state.point));
      record.logliks.push_back(state.loglik);
      record.log_priors.push_back(target.space().log_prior(record.draws.back()));
    }
  }
  for (EstimatedParameter& each : record.estimated) {
    const Convergence found(record.equal_draws_of(each.index), chains.size());
    each.rhat = found.rhat;
    each.ess_bulk = found.ess_bulk;
    each.ess_tail = found.ess_tail;
  }
  const auto accepted = static_cast<double>(history_of_all(chains).accepted);
  record.facts = {{"acceptance", {accepted / static_cast<double>(record.draws.size())}},
                  {"particles", {static_cast<double>(target.particles())}}};
}

/// A path of the states for each draw. The chains keep no particles, so the filter behind each
/// accepted proposal runs again from its seed.
inline Simulations paths_of_draws(const PosteriorRecord& record, const Kernels& fixed,
                                  const std::vector<MarkovChain>& chains, FilterPlan plan,
                                  const PmcmcOptions& options) {
  std::vector<SeededSet> distinct;
  std::vector<std::size_t> path_of_draw;
  for (const MarkovChain& chain : chains) {
    for (const SamplerState& state : chain) {
      if (distinct.empty() || distinct.back().seed != state.seed) {
        distinct.push_back({record.draws[path_of_draw.size()], state.seed});
      }
      path_of_draw.push_back(distinct.size() - 1);
    }
  }
  const SharedProblem& problem = record.study->units->problems.front();
  const SharedProblem quiet = quiet_copy(*problem);
  const FilterSettings settings = settings_that_fit(*record.study, plan, 1);
  const auto draw_path = [&](std::size_t i, const Progress& /*progress*/) {
    return one_path(quiet, fixed, distinct[i].params, settings, distinct[i].seed, 1);
  };
  const Rows paths = map_tasks<std::vector<double>>(distinct.size(), options.team,
                                                    thread_count(options.threads), {}, draw_path);
  return path_results(problem, paths, path_of_draw, record.seed, record.warnings);
}

POMP_DRIVER UntypedPosterior run_pmcmc(const SharedStudy& study, const Kernels& fixed,
                                       const std::vector<double>& start,
                                       const PmcmcOptions& options, const LogPrior& joint) {
  // These limits keep every product of the counts far from overflow.
  constexpr std::int64_t most_chains = 10'000;
  constexpr std::int64_t most_iterations = 100'000'000;
  constexpr std::int64_t most_warmup = 10'000'000;
  const std::size_t count = checked_count("chains", options.chains, most_chains);
  const std::size_t length = checked_count("iterations", options.iterations, most_iterations);
  if (options.warmup < 0 || options.warmup > most_warmup) {
    refuse("warmup is {}, but must be in [0, {}]", options.warmup, most_warmup);
  }
  require_room_for_draws(*study, count * length, options.paths);

  const PriorSpace space(study->params, options.priors, options.estimate, start, joint);
  const std::size_t threads = thread_count(options.threads);
  Target target(space, choose_objective(study, fixed, start, options), threads);
  PosteriorRecord record = empty_posterior(study, space, seed_of_chains(options), options.team);
  const std::size_t saved = options.checkpoint.empty() ? 0 : resume_chains(target, record, options);

  const double warmed_up = share_of_warmup(options);
  ChainTuning tuning =
      Warmup(target, options, record.seed, stage_of(options.progress, 0, warmed_up)).run();
  ModeSearch(target, options, record.seed, stage_of(options.progress, warmed_up, warmed_up))
      .widen(tuning);
  const std::vector<MarkovChain> chains =
      run_chains(target, tuning, count, length, record.seed,
                 {threads, options.team, stage_of(options.progress, warmed_up, 1)});

  record_chains(record, chains, target);
  note_unused_checkpoint(target, record, saved, options);
  record.warnings.add(doubt_chains(record, chains, tuning, target), options.team);
  if (options.paths) {
    record.paths = paths_of_draws(record, fixed, chains, target.plan(), options);
  }
  return UntypedPosterior(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
