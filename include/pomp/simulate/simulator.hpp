#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <pomp/engine/doubts.hpp>
#include <pomp/engine/parallel.hpp>
#include <pomp/engine/runner.hpp>
#include <pomp/engine/seed.hpp>
#include <pomp/engine/team.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/simulate/options.hpp>
#include <pomp/simulate/regrouper.hpp>
#include <pomp/simulate/results.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline constexpr std::int64_t most_replicates = 4'000'000'000;

/// Fills in the columns of a run, block by block.
class Simulator {
 public:
  /// Gives the initial state of a replicate, in place of rinit.
  using Starter = std::function<const double*(std::uint64_t id, std::size_t column)>;

  [[gnu::cold]] Simulator(const std::shared_ptr<const Problem>& problem, const Kernels& kernels, Rows sets,
                          const SimulateOptions& options)
      : shape_{problem, problem->data.times, problem->variables()},
        schedule_(problem, &problem->schedule),
        kernels_(kernels),
        sets_(std::move(sets)),
        ranks_(ranks_of(options.team)),
        independent_(options.independent.value_or(false)),
        keeps_going_(options.keep_going) {
    if (sets_.empty()) refuse("there are no parameter sets to simulate");
    if (options.nsim < 1) refuse("nsim is {}, but must be at least 1", options.nsim);
    if (options.nsim > most_replicates / std::ssize(sets_)) {
      refuse(
          "nsim is {}, over the limit of {} replicates in one run; ask for fewer, or split the run by its first "
          "replicate",
          options.nsim, most_replicates / std::ssize(sets_));
    }
    if (options.first < 1 || static_cast<double>(options.first) > 1e15)
      refuse("the first replicate is {}, but must be in [1, 1e15]", options.first);
    shape_.nsim = static_cast<std::size_t>(options.nsim);
    shape_.first_id = static_cast<std::uint64_t>(options.first);
    shape_.sets = sets_.size();
    shape_.numbered_sets = kernels.lane_params;
    shape_.seed = settle_seed(options.seed, options.team);
    shape_.threads = thread_count(options.threads);
    for (std::size_t i = 0; i < sets_.size(); ++i)
      problem->check(sets_[i], shape_.numbered_sets ? message(" of set {}", i + 1) : "");
    shape_.warnings = warnings_before_run(*problem, sets_, options.team);
    // So many sets with so few replicates are a sample to pool, rather than scenarios to compare.
    constexpr std::size_t many_sets = 20;
    if (!options.independent && shape_.sets >= many_sets && shape_.sets > shape_.nsim &&
        !problem->model.process.deterministic) {
      shape_.warnings.add(
          message("the {} parameter sets share the noise of {} replicate{}, so their spread leaves out most of chance; "
                  "give each its own with --independent (independent = true), or keep this with --paired (independent "
                  "= false)",
                  shape_.sets, shape_.nsim, shape_.nsim == 1 ? "" : "s"),
          options.team);
    }
  }

  /// Runs from given states at `start`, through other times than the data's.
  void continue_from(Starter starter, double start, std::vector<double> times) {
    schedule_ = std::make_shared<const Schedule>(schedule_->settings(), start, times);
    if (const auto check = shape_.problem->model.extras.check_stream_times) check(*shape_.problem, *schedule_);
    shape_.times = std::move(times);
    starter_ = std::move(starter);
  }

  const RunShape& shape() const { return shape_; }
  const Ranks& ranks() const { return ranks_; }

  std::shared_ptr<Results> run(const Progress& progress) const {
    std::shared_ptr<Results> results;
    ranks_.together([&] { results = std::make_shared<Results>(shape_, shape_.columns()); });
    fill(*results, progress);
    Failures failures;
    count_failures(*results, failures);
    warn_of(failures, results->shape.warnings);
    return results;
  }

  struct Failures {
    std::size_t count = 0;
    std::string first;
  };

  /// The first one runs again, to say why it failed.
  void count_failures(const Results& results, Failures& failures) const {
    for (std::size_t column = 0; keeps_going_ && column < results.columns; ++column) {
      if (!results.failed(column) || failures.count++ > 0) continue;
      Results alone(shape_, 1);
      alone.first_column = results.first_column + column;
      try {
        fill_group(alone, 0, 1);
      } catch (const RunError& error) {
        failures.first = error.what();
      }
    }
  }

  void warn_of(const Failures& failures, Warnings& warnings) const {
    if (failures.count == 0) return;
    warnings.add(
        message("{} of {} replicates failed, and are NA from then on, so summaries describe only the others; mend "
                "the model if they matter. The first: {}",
                failures.count, shape_.columns(), failures.first),
        Team(ranks_));
  }

  void fill(Results& results, const Progress& progress) const {
    const auto share = ranks_.share(results.columns);
    ranks_.together([&] { fill_columns(results, share.first, share.second, progress); });
    if (ranks_.size > 1) ranks_.join_columns(results.cell(0), shape_.cells(), results.stride, results.columns);
  }

 private:
  /// Sorting pays where the work grows with the counts, and an interval has enough of it.
  bool sorts() const {
    const ProcessFacts& process = shape_.problem->model.process;
    return schedule_->settings().timing == Timing::events ||
           (process.whole && process.list_flows != nullptr && (*schedule_)[schedule_->size() / 2].steps >= 4);
  }

  void fill_columns(Results& results, std::size_t begin, std::size_t end, const Progress& progress) const {
    // Wide tasks write long stretches and give the regrouper more choice, but each thread needs several.
    const std::size_t widest =
        sorts() ? std::clamp<std::size_t>(16384 / shape_.problem->model.width(), 128, 4096) : 128;
    const std::size_t width =
        std::clamp((end - begin) / (4 * shape_.threads), lane_count, widest) / lane_count * lane_count;
    parallel_for((end - begin + width - 1) / width, shape_.threads,
                 [&](std::size_t task) {
                   const std::size_t column = begin + task * width;
                   fill_group(results, column, std::min(width, end - column), keeps_going_);
                 },
                 progress);
  }

  void fill_group(Results& results, std::size_t column, std::size_t count, bool keeps_going = false) const {
    const std::size_t first = results.first_column + column;
    const double* const params = sets_.front().data();
    Regrouper group(shape_.problem->model, kernels_.lane_params ? sets_.front().size() : 0, count, sorts());
    for (std::size_t b = 0; b < group.blocks(); ++b) ready(group, b, first + b * lane_count);
    Runner runner(*shape_.problem, *schedule_, kernels_);
    std::size_t k = 0;
    try {
      for (std::size_t b = 0; b < group.blocks() && !starter_; ++b) runner.start(group.block(b, params));
      for (; k < schedule_->size(); ++k) {
        stop_if_asked();
        group.step(runner, params, k, results.row(0, k) + column, shape_.times.size() * results.stride);
      }
    } catch (const Fault& fault) {
      if (keeps_going && count > 1) {
        fill_group(results, column, count / 2, true);
        return fill_group(results, column + count / 2, count - count / 2, true);
      }
      if (keeps_going) {
        for (std::size_t cell = 0; cell < shape_.cells(); ++cell) {
          if (cell % shape_.times.size() >= k) results.cell(cell)[column] = not_a_number;
        }
        return;
      }
      // An earlier replicate may fail later in time. Reporting the earliest makes the message independent of how the
      // replicates were grouped.
      for (std::size_t b = 0; group.blocks() > 1 && b < group.blocks(); ++b)
        fill_group(results, column + b * lane_count, std::min(lane_count, count - b * lane_count));
      if (fault.lane > 0) fill_group(results, column, fault.lane);
      const std::string set = shape_.numbered_sets ? message(" of set {}", shape_.set_of(first + fault.lane) + 1) : "";
      runner.explain(fault, group.block(0, params),
                     message(" in replicate {}{}", shape_.id_of(first + fault.lane), set));
    }
  }

  /// Gives block b the streams, parameters and any initial state of the columns from `first` on.
  void ready(Regrouper& group, std::size_t b, std::size_t first) const {
    const std::size_t live = group.live(b);
    group.state_rng(b) = streams(Purpose::state, first, live);
    group.measurement_rng(b) = streams(Purpose::measurement, first, live);
    if (kernels_.lane_params)
      load_lanes(group.params(b), live, [&](std::size_t i) { return sets_[shape_.set_of(first + i)].data(); });
    if (starter_)
      load_lanes(group.state(b), live, [&](std::size_t i) { return starter_(shape_.id_of(first + i), first + i); });
  }

  /// The first set has the run's own seed, so it is the same with and without independence.
  Stream<Lanes> streams(Purpose purpose, std::size_t first, std::size_t live) const {
    const auto id = [&](std::size_t i) { return shape_.id_of(first + i); };
    Stream<Lanes> made = block_streams(StreamFamily(shape_.seed, purpose), live, id);
    for (std::size_t i = 0; independent_ && i < lane_count; ++i) {
      const std::size_t own = i < live ? i : 0;
      const std::size_t set = shape_.set_of(first + own);
      if (set == 0) continue;
      set_lane(made, i,
               {StreamFamily(derive_seed(derive_seed(shape_.seed, Purpose::set), set), purpose).member(id(own))});
    }
    return made;
  }

  template <class Row>
  static void load_lanes(std::span<Lanes> values, std::size_t live, Row row) {
    for (std::size_t i = 0; i < lane_count; ++i) {
      const double* const source = row(i < live ? i : 0);
      for (std::size_t j = 0; j < values.size(); ++j) set_lane(values[j], i, source[j]);
    }
  }

  RunShape shape_;
  std::shared_ptr<const Schedule> schedule_;
  Kernels kernels_;
  Rows sets_;
  Ranks ranks_;
  bool independent_;
  bool keeps_going_;
  Starter starter_;
};

}  // namespace pomp::detail::inline POMP_ABI
