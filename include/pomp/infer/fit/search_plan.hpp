#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <memory>
#include <optional>
#include <pomp/infer/filter/replicated_filters.hpp>
#include <pomp/infer/fit/iterated_filter.hpp>
#include <pomp/infer/fit/search.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A checked search, which can run any of its starts. The result of one depends on the seed and its number alone.
struct SearchPlan {
  /// `lane_kernels` take parameters in lanes, and `plain_kernels` as doubles.
  [[gnu::cold]] SearchPlan(std::shared_ptr<const Problem> bound, const Kernels& lane_kernels,
                           const Kernels& plain_kernels, Rows given_starts, const SearchOptions& given,
                           std::optional<std::size_t> profiled = {})
      : problem(std::move(bound)),
        walking(lane_kernels),
        fixed(plain_kernels),
        starts(std::move(given_starts)),
        options(given),
        settings(options.particles, 1),
        iterations(checked_iterations(options.iterations)),
        reps(checked_reps(options.reps)),
        threads(thread_count(options.threads)),
        walk(problem->model, options.walk, profiled),
        held(profiled) {
    if (!problem->parts) walk.follow_time(*problem, options.walk);
    if (starts.empty()) refuse("there are no starts to search from");
    settings.require_room(problem->model.states.size() + walk.size(), std::min(threads, starts.size()));
    require_memory(64.0 * static_cast<double>(starts.size() * iterations) * static_cast<double>(starts[0].size() + 1),
                   "the traces", "use fewer starts or iterations");
  }

  std::uint64_t seed_of(std::size_t start) const { return derive_seed(derive_seed(seed, Purpose::search), start + 1); }

  /// Why a start cannot run; empty if it can.
  [[gnu::cold]] std::string objection(std::size_t start) const {
    try {
      problem->check(starts[start]);
      walk.origin(starts[start]);
      return {};
    } catch (const InputError& error) {
      return error.what();
    }
  }

  /// Its one probe is the log likelihood of its first fresh filter.
  EstimateRow run_start(std::size_t start, const Progress& progress) const {
    // What the user's own callback throws is no failure of the start.
    struct Interruption {
      std::exception_ptr cause;
    };
    const auto stage = [&](double from, double to) -> Progress {
      return [&progress, from, to](double fraction) {
        try {
          progress(from + (to - from) * fraction);
        } catch (...) {
          throw Interruption{std::current_exception()};
        }
      };
    };
    const double iterating = static_cast<double>(iterations) / static_cast<double>(iterations + reps);
    EstimateRow row{starts[start]};
    try {
      row = iterate(start, stage(0, iterating));
      evaluate(start, row, stage(iterating, 1));
    } catch (const Error& error) {
      row.failure = error.what();
    } catch (const Interruption& interruption) {
      std::rethrow_exception(interruption.cause);
    }
    return row;
  }

  EstimateRow iterate(std::size_t start, const Progress& progress) const {
    if (const std::string why = objection(start); !why.empty()) throw InputError(why);
    if (problem->parts) return problem->parts->iterate(*this, start, progress);
    IteratedFilter iterated(problem, walking, starts[start], settings, options.walk, walk, seed_of(start));
    if (walk.size() > 0) iterated.run(iterations, threads, progress);
    return iterated.row();
  }

  /// Sets the likelihood where a start has ended.
  void evaluate(std::size_t start, EstimateRow& row, const Progress& progress) const {
    if (const Parts* const parts = problem->parts.get()) {
      const auto outcomes =
          parts->filter(row.params, {fixed, settings, seeds_of_filters(seed_of(start), reps), threads, progress});
      row.probes = {parts->total(outcomes)};
      return parts->combine(row, outcomes);
    }
    // A larger filter keeps every thread busy by itself, and several might not fit in memory.
    constexpr std::size_t most_side_by_side = 65536;
    FilterPool filters(*problem, fixed, settings, threads);
    std::vector<FilterOutcome> outcomes(reps);
    run_tasks(reps, settings.particles <= most_side_by_side ? threads : 1, progress,
              [&](std::size_t rep, const Progress& within) {
                outcomes[rep] = filters.run(row.params, seed_of_filter(seed_of(start), rep), within);
              });
    combine_filters(row, outcomes);
    row.probes = {outcomes.front().loglik};
  }

  std::shared_ptr<const Problem> problem;
  Kernels walking;
  Kernels fixed;
  Rows starts;
  SearchOptions options;
  FilterSettings settings;
  std::size_t iterations;
  std::size_t reps;
  std::size_t threads;
  Perturbation walk;
  /// The parameter of a profile.
  std::optional<std::size_t> held;
  std::uint64_t seed = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
