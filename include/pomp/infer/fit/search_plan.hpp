// A checked search, which can run any one of its starts.
#pragma once

#include <algorithm>
#include <exception>
#include <optional>
#include <string>
#include <utility>

#include <pomp/infer/fit/iterated_filter.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/objective/replicates.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The result of a start depends on the seed and its number alone.
struct SearchPlan {
  /// `lane_kernels` take parameters in lanes, and `plain_kernels` as doubles. The parameter at
  /// `held`, if there is one, stays as it starts.
  [[gnu::cold]] SearchPlan(SharedStudy of_study, const Kernels& lane_kernels,
                           const Kernels& plain_kernels, Rows given_starts,
                           const SearchOptions& given, std::optional<std::size_t> held = {})
      : study(std::move(of_study)),
        walking(lane_kernels),
        fixed(plain_kernels),
        starts(std::move(given_starts)),
        options(given),
        settings(*study, options.particles, 1, options.filter),
        iterations(checked_iterations(options.iterations)),
        reps(checked_reps(options.reps)),
        threads(thread_count(options.threads)),
        walk(*study, options.walk, held) {
    if (starts.empty()) refuse("there are no starts to search from");
    settings.require_room(study->model().states.size() + walk.whole.size(),
                          std::min(threads, starts.size()));
    // A number of a trace is kept as such, as text in a checkpoint, and in copies of both.
    constexpr double bytes_per_number = 64;
    require_memory(bytes_per_number * static_cast<double>(starts.size() * iterations) *
                       static_cast<double>(study->params.size() + 1),
                   "the traces", "use fewer starts or iterations");
  }

  std::uint64_t seed_of(std::size_t start) const {
    return derive_seed(derive_seed(seed, Purpose::search), start + 1);
  }

  /// Why a start cannot run; empty if it can.
  [[gnu::cold]] std::string objection(std::size_t start) const {
    try {
      study->params.check(starts[start]);
      walk.whole.origin(starts[start]);
      return {};
    } catch (const InputError& error) {
      return draft_of(error);
    }
  }

  /// A failure of the model is no exception, but is kept in the row.
  EstimateRow run_start(std::size_t start, const Progress& progress) const {
    // What the user's own callback throws is no failure of the start, so it travels in this.
    struct Interruption {
      std::exception_ptr cause;
    };
    double last = -1;
    const Progress guarded = [&](double fraction) {
      // Each stage reports its end once more.
      if (std::exchange(last, fraction) == fraction) return;
      try {
        progress(fraction);
      } catch (...) {
        throw Interruption{std::current_exception()};
      }
    };
    const double iterating =
        static_cast<double>(iterations) / static_cast<double>(iterations + reps);
    EstimateRow row{starts[start]};
    try {
      IteratedFilter iterated(study, walking, starts[start], settings, walk, seed_of(start));
      iterated.run(iterations, threads, stage_of(guarded, 0, iterating));
      row = iterated.row();
      evaluate(start, row, stage_of(guarded, iterating, 1));
    } catch (const Error& error) {
      row.failure = draft_of(error);
    } catch (const Interruption& interruption) {
      std::rethrow_exception(interruption.cause);
    }
    return row;
  }

  /// Sets the likelihood where a start has ended, from fresh filters.
  void evaluate(std::size_t start, EstimateRow& row, const Progress& progress) const {
    evaluate(row, seed_of(start), reps, progress);
  }

  void evaluate(EstimateRow& row, std::uint64_t of_filters, std::size_t filters,
                const Progress& progress) const {
    // A larger filter keeps every thread busy by itself, and several might not fit in memory.
    constexpr std::size_t most_side_by_side = 65536;
    const std::size_t at_once = settings.particles <= most_side_by_side ? threads : 1;
    estimate_likelihoods(*filter_objective(study, fixed, settings, threads), {&row, 1}, of_filters,
                         filters, {at_once, {}, progress});
  }

  SharedStudy study;
  Kernels walking;
  Kernels fixed;
  Rows starts;
  SearchOptions options;
  FilterSettings settings;
  std::size_t iterations;
  std::size_t reps;
  std::size_t threads;
  StudyWalk walk;
  std::uint64_t seed = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
