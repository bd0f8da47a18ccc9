// The simulator: it checks the options of a run, and shares its replicates among threads and ranks.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/model_doubts.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/seed.hpp>
#include <pomp/parallel/team.hpp>
#include <pomp/simulate/options.hpp>
#include <pomp/simulate/regrouper.hpp>
#include <pomp/simulate/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A round number that fits the 32 bits in which a RunningSummary counts.
inline constexpr std::int64_t most_replicates = 4'000'000'000;

/// Refuses a run with no replicates or too many, or whose ids are out of range.
[[gnu::cold]] inline void check_replicates(const Rows& sets, const SimulateOptions& options) {
  // Ids are written as doubles, which hold whole numbers exactly well past this.
  constexpr double highest_first = 1e15;
  if (sets.empty()) refuse("there are no parameter sets to simulate");
  if (options.nsim < 1) refuse("nsim is {}, but must be at least 1", options.nsim);
  const std::int64_t most_per_set = most_replicates / std::ssize(sets);
  if (options.nsim > most_per_set) {
    refuse(
        "nsim is {}, over the limit of {} replicates in one run; ask for fewer, or split the run "
        "by its first replicate",
        options.nsim, most_per_set);
  }
  if (options.first < 1 || static_cast<double>(options.first) > highest_first) {
    refuse("the first replicate is {}, but must be in [1, 1e15]", options.first);
  }
}

/// Parameter sets share their noise by default. That suits scenarios to compare, but many sets with
/// few replicates each look like a sample to pool.
[[gnu::cold]] inline std::optional<Doubt> doubt_shared_noise(const RunShape& shape,
                                                             const SimulateOptions& options) {
  constexpr std::size_t many_sets = 20;
  if (options.independent.has_value() || shape.problem->model.process.deterministic) return {};
  if (shape.sets < many_sets || shape.sets <= shape.nsim) return {};
  return Doubt{DoubtKind::shared_noise,
               message("the {} parameter sets share the noise of {} replicate{}, so their spread "
                       "leaves out most of chance",
                       shape.sets, shape.nsim, shape.nsim == 1 ? "" : "s"),
               message("give each its own with {}{}, or keep this with {}{}",
                       setting::independent.turned_on(), command_line_only(" (independent = true)"),
                       setting::paired.name(), command_line_only(" (independent = false)"))};
}

/// Fills in the columns of a run. Each task takes a group of consecutive columns through all the
/// times.
class Simulator {
 public:
  /// Gives the initial state of a replicate, in place of rinit.
  using Starter = std::function<const double*(std::uint64_t id, std::size_t column)>;

  /// Acts on each lane block of given states, before it moves.
  using Opener = std::function<void(const Runner&, const Block&)>;

  /// The replicates that have failed so far, under `keep_going`.
  struct Failures {
    std::size_t count = 0;
    /// The draft of the first one's error.
    std::string first;
  };

  [[gnu::cold]] Simulator(const std::shared_ptr<const Problem>& problem, const Kernels& kernels,
                          Rows sets, const SimulateOptions& options)
      : shape_{problem, problem->data.times, problem->variables()},
        schedule_(problem, &problem->schedule),
        kernels_(kernels),
        sets_(std::move(sets)),
        ranks_(ranks_of(options.team)),
        independent_(options.independent.value_or(false)),
        keeps_going_(options.keep_going) {
    check_replicates(sets_, options);
    shape_.nsim = static_cast<std::size_t>(options.nsim);
    shape_.first_id = static_cast<std::uint64_t>(options.first);
    shape_.sets = sets_.size();
    shape_.numbered_sets = kernels.lane_params;
    shape_.seed = settle_seed(options.seed, options.team);
    shape_.threads = thread_count(options.threads);
    for (std::size_t set = 0; set < sets_.size(); ++set) problem->check(sets_[set], of_set(set));
    shape_.warnings = warnings_before_run(*problem, sets_, options.team);
    const std::optional<Doubt> doubt = doubt_shared_noise(shape_, options);
    if (doubt) shape_.warnings.add(*doubt, options.team);
  }

  /// Makes the run go from given states at `start`, through other times than the data's.
  void continue_from(Starter starter, double start, std::vector<double> times, Opener opener = {}) {
    schedule_ = std::make_shared<const Schedule>(schedule_->settings(), start, times);
    const ExtraDrivers& extras = shape_.problem->model.extras;
    if (extras.check_stream_times != nullptr) {
      extras.check_stream_times(*shape_.problem, *schedule_);
    }
    shape_.times = std::move(times);
    starter_ = std::move(starter);
    opener_ = std::move(opener);
  }

  void warn(const Doubt& doubt) { shape_.warnings.add(doubt, Team(ranks_)); }

  const RunShape& shape() const { return shape_; }
  const Ranks& ranks() const { return ranks_; }

  /// The whole run at once.
  std::shared_ptr<Results> run(const Progress& progress) const {
    std::shared_ptr<Results> results;
    ranks_.together([&] { results = std::make_shared<Results>(shape_, shape_.columns()); });
    fill(*results, progress);
    Failures failures;
    count_failures(*results, failures);
    warn_of(failures, results->shape.warnings);
    return results;
  }

  /// Simulates the columns that `results` stands for. Each rank does a share, and gets them all.
  void fill(Results& results, const Progress& progress) const {
    POMP_ASSERT(results.columns <= results.stride);
    const auto share = ranks_.share(results.columns);
    ranks_.together([&] { fill_columns(results, share.first, share.second, progress); });
    if (ranks_.size > 1) {
      ranks_.join_columns(results.cell(0), shape_.cells(), results.stride, results.columns);
    }
  }

  /// Adds the failed columns of `results` to those found before.
  void count_failures(const Results& results, Failures& failures) const {
    if (!keeps_going_) return;
    for (std::size_t column = 0; column < results.columns; ++column) {
      if (!results.failed(column)) continue;
      if (failures.count == 0) failures.first = cause_of_failure(results.first_column + column);
      ++failures.count;
    }
  }

  void warn_of(const Failures& failures, Warnings& warnings) const {
    if (failures.count == 0) return;
    warnings.add(Doubt{DoubtKind::failed_replicates,
                       message("{} of {} replicates failed, and are NA from then on, so summaries "
                               "describe only the others",
                               failures.count, shape_.columns()),
                       "mend the model if they matter", "The first: " + failures.first},
                 Team(ranks_));
  }

 private:
  /// How a message names a parameter set, if the sets are numbered.
  std::string of_set(std::size_t set) const {
    return shape_.numbered_sets ? message(" of set {}", set + 1) : "";
  }

  /// Runs one column of the run again, alone, for the draft of its error.
  std::string cause_of_failure(std::size_t column) const {
    Results alone(shape_, 1);
    alone.first_column = column;
    try {
      fill_group(alone, 0, 1);
    } catch (const RunError& error) {
      return draft_of(error);
    }
    return {};
  }

  /// Whether to sort replicates by pace. That pays where the work grows with the counts, and an
  /// interval has enough steps to outweigh putting the results back in order.
  bool sorts() const {
    constexpr std::size_t fewest_steps = 4;
    if (schedule_->settings().timing == Timing::events) return true;
    const ProcessFacts& process = shape_.problem->model.process;
    return process.whole && process.list_flows != nullptr &&
           (*schedule_)[schedule_->size() / 2].steps >= fewest_steps;
  }

  /// How many of `columns` go in each group: a whole number of lane blocks. No result depends on
  /// it.
  std::size_t group_width(std::size_t columns) const {
    // Each thread needs several groups, so that the threads finish together.
    constexpr std::size_t groups_per_thread = 4;
    // A wide group writes long stretches of each row.
    constexpr std::size_t usual_width = 128;
    // A wider one gives a sort more choice, but its states should stay in the cache.
    constexpr std::size_t widest_sorted = 4096;
    constexpr std::size_t states_per_group = 16384;
    const std::size_t states = shape_.problem->model.width();
    const std::size_t widest =
        sorts() ? std::clamp(states_per_group / states, usual_width, widest_sorted) : usual_width;
    const std::size_t even_share = columns / (groups_per_thread * shape_.threads);
    return std::clamp(even_share, lane_count, widest) / lane_count * lane_count;
  }

  /// Simulates the columns [begin, end) of `results`, on this rank's threads.
  void fill_columns(Results& results, std::size_t begin, std::size_t end,
                    const Progress& progress) const {
    const std::size_t width = group_width(end - begin);
    const std::size_t groups = (end - begin + width - 1) / width;
    const auto fill_one = [&](std::size_t group) {
      const std::size_t column = begin + group * width;
      fill_group(results, column, std::min(width, end - column), keeps_going_);
    };
    parallel_for(groups, shape_.threads, fill_one, progress);
  }

  /// Simulates `count` columns of `results`, from `column` on. A replicate that fails is marked if
  /// the run `keeps_going`, and is otherwise an error.
  void fill_group(Results& results, std::size_t column, std::size_t count,
                  bool keeps_going = false) const {
    const std::size_t first = results.first_column + column;
    const double* const params = sets_.front().data();
    const std::size_t lane_params = kernels_.lane_params ? sets_.front().size() : 0;
    Regrouper group(shape_.problem->model, lane_params, count, sorts());
    for (std::size_t b = 0; b < group.blocks(); ++b) ready(group, b, first + b * lane_count);
    Runner runner(*shape_.problem, *schedule_, kernels_);
    std::size_t k = 0;
    try {
      for (std::size_t b = 0; b < group.blocks(); ++b) {
        if (!starter_) runner.start(group.block(b, params));
        if (opener_) opener_(runner, group.block(b, params));
      }
      for (; k < schedule_->size(); ++k) {
        stop_if_asked();
        group.step(runner, params, k, results.row(0, k) + column,
                   shape_.times.size() * results.stride);
      }
    } catch (const Fault& fault) {
      if (keeps_going) {
        mark_failures(results, column, count, k);
        return;
      }
      throw_any_lower_failure(results, column, count, fault.lane);
      const std::size_t faulty = first + fault.lane;
      const std::string who =
          message(" in replicate {}{}", shape_.id_of(faulty), of_set(shape_.set_of(faulty)));
      runner.explain(fault, group.block(0, params), who);
    }
  }

  /// For a group that failed at time k. It runs again in halves until each replicate that fails is
  /// alone, and that one becomes NaN from the time of its failure on.
  void mark_failures(Results& results, std::size_t column, std::size_t count, std::size_t k) const {
    if (count > 1) {
      fill_group(results, column, count / 2, true);
      fill_group(results, column + count / 2, count - count / 2, true);
      return;
    }
    for (std::size_t cell = 0; cell < shape_.cells(); ++cell) {
      if (cell % shape_.times.size() >= k) results.cell(cell)[column] = not_a_number;
    }
  }

  /// For a group that failed in `faulty_lane`. A lower replicate may fail later in time, and
  /// reporting the lowest makes the message independent of how they were grouped. So this runs each
  /// lane block alone, and then the lanes below the faulty one.
  void throw_any_lower_failure(Results& results, std::size_t column, std::size_t count,
                               std::size_t faulty_lane) const {
    if (count > lane_count) {
      for (std::size_t done = 0; done < count; done += lane_count) {
        fill_group(results, column + done, std::min(lane_count, count - done));
      }
    }
    if (faulty_lane > 0) fill_group(results, column, faulty_lane);
  }

  /// Gives lane block b the random streams, parameters and any initial state of the columns from
  /// `first` on.
  void ready(Regrouper& group, std::size_t b, std::size_t first) const {
    const std::size_t live = group.live(b);
    group.state_rng(b) = streams(Purpose::state, first, live);
    group.measurement_rng(b) = streams(Purpose::measurement, first, live);
    if (kernels_.lane_params) {
      load_lanes(group.params(b), live,
                 [&](std::size_t i) { return sets_[shape_.set_of(first + i)].data(); });
    }
    if (starter_) {
      load_lanes(group.state(b), live,
                 [&](std::size_t i) { return starter_(shape_.id_of(first + i), first + i); });
    }
  }

  /// The random streams of `live` columns from `first` on. Independent sets each have a seed of
  /// their own, but the first keeps the run's, so it is the same with and without independence.
  Stream<Lanes> streams(Purpose purpose, std::size_t first, std::size_t live) const {
    const auto id = [&](std::size_t i) { return shape_.id_of(first + i); };
    Stream<Lanes> made = block_streams(StreamFamily(shape_.seed, purpose), live, id);
    if (!independent_) return made;
    for (std::size_t i = 0; i < lane_count; ++i) {
      const std::size_t own = i < live ? i : 0;
      const std::size_t set = shape_.set_of(first + own);
      if (set == 0) continue;
      const std::uint64_t seed = derive_seed(derive_seed(shape_.seed, Purpose::set), set);
      set_lane(made, i, {StreamFamily(seed, purpose).member(id(own))});
    }
    return made;
  }

  /// Fills lane i of the values from the numbers at row(i). Unused lanes repeat the first.
  template <class Row>
  static void load_lanes(std::span<Lanes> values, std::size_t live, Row row) {
    for (std::size_t i = 0; i < lane_count; ++i) {
      const double* const source = row(i < live ? i : 0);
      for (std::size_t j = 0; j < values.size(); ++j) set_lane(values[j], i, source[j]);
    }
  }

  RunShape shape_;
  /// The problem's own, unless the run continues from given states.
  std::shared_ptr<const Schedule> schedule_;
  Kernels kernels_;
  Rows sets_;
  Ranks ranks_;
  bool independent_;
  bool keeps_going_;
  /// Empty unless the run continues from given states.
  Starter starter_;
  Opener opener_;
};

}  // namespace pomp::detail::inline POMP_ABI
