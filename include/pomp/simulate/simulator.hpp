#pragma once

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/simulate/parallel.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/runner.hpp>
#include <pomp/simulate/team.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp {

struct SimulateOptions {
  /// Replicates of each parameter set.
  std::int64_t nsim = 1;
  /// Without one, a seed is chosen, and the result tells it.
  std::optional<std::uint64_t> seed{};
  /// The id of the first replicate. Replicate i is the same in every run with its seed.
  std::int64_t first = 1;
  /// 0 is OpenMP's default.
  int threads = 0;
  Progress progress{};
  Team team{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

inline constexpr std::int64_t most_replicates = 4'000'000'000;

/// The given seed, or a fresh one that is short enough to copy and to store in a double.
inline std::uint64_t settle_seed(const std::optional<std::uint64_t>& given, const Team& team = {}) {
  if (given) return *given;
  const auto ticks = static_cast<std::uint64_t>(std::chrono::system_clock::now().time_since_epoch().count());
  const std::uint64_t fresh =
      derive_seed(ticks, static_cast<std::uint64_t>(getpid()) ^ reinterpret_cast<std::uintptr_t>(&ticks));
  return std::stoull(ranks_of(team).gather([&] { return std::to_string(fresh % 1'000'000'000'000); }).front());
}

/// Fills in the columns of a run, block by block.
class Simulator {
 public:
  /// Gives the initial state of a replicate, in place of rinit.
  using Starter = std::function<const double*(std::uint64_t id)>;

  Simulator(const std::shared_ptr<const Problem>& problem, const Kernels& kernels, Rows sets,
            const SimulateOptions& options)
      : schedule_(problem, &problem->schedule),
        kernels_(kernels),
        sets_(std::move(sets)),
        ranks_(ranks_of(options.team)) {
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
    shape_ = {problem,
              problem->data.times,
              problem->variables(),
              static_cast<std::size_t>(options.nsim),
              static_cast<std::uint64_t>(options.first),
              sets_.size(),
              kernels.lane_params,
              settle_seed(options.seed, options.team),
              thread_count(options.threads)};
    for (std::size_t i = 0; i < sets_.size(); ++i)
      problem->check(sets_[i], shape_.numbered_sets ? message(" of set {}", i + 1) : "");
  }

  /// Runs from given states at `start`, through other times than the data's.
  void continue_from(Starter starter, double start, std::vector<double> times) {
    schedule_ = std::make_shared<const Schedule>(schedule_->settings(), start, times);
    shape_.times = std::move(times);
    starter_ = std::move(starter);
  }

  const RunShape& shape() const { return shape_; }

  std::shared_ptr<Results> run(const Progress& progress) const {
    auto results = std::make_shared<Results>(shape_, shape_.columns());
    fill(*results, progress);
    return results;
  }

  void fill(Results& results, const Progress& progress) const {
    const auto share = ranks_.share(results.columns);
    if (ranks_.size == 1) return fill_columns(results, share.first, share.second, progress);
    const std::vector<std::string> parts = ranks_.gather([&] {
      fill_columns(results, share.first, share.second, progress);
      std::string bytes;
      for (std::size_t cell = 0; cell < shape_.cells(); ++cell)
        append_bytes(bytes, {results.cell(cell) + share.first, share.second - share.first});
      return bytes;
    });
    for (std::size_t rank = 0; rank < parts.size(); ++rank) {
      const auto [begin, end] = ranks_.share(results.columns, rank);
      const std::size_t width = (end - begin) * sizeof(double);
      for (std::size_t cell = 0; cell < shape_.cells(); ++cell)
        std::memcpy(results.cell(cell) + begin, parts[rank].data() + cell * width, width);
    }
  }

 private:
  void fill_columns(Results& results, std::size_t begin, std::size_t end, const Progress& progress) const {
    parallel_for((end - begin + lane_count - 1) / lane_count, shape_.threads,
                 [&](std::size_t block) {
                   const std::size_t column = begin + block * lane_count;
                   fill_block(results, column, std::min(lane_count, end - column));
                 },
                 progress);
  }

  void fill_block(Results& results, std::size_t column, std::size_t live) const {
    const std::size_t first = results.first_column + column;
    const std::size_t states = shape_.problem->model.states.size();
    const auto id = [&](std::size_t i) { return shape_.id_of(first + i); };
    Stream<Lanes> state_rng = block_streams(StreamFamily(shape_.seed, Purpose::state), live, id);
    Stream<Lanes> measurement_rng = block_streams(StreamFamily(shape_.seed, Purpose::measurement), live, id);
    std::vector<Lanes> values(shape_.names.size());
    std::vector<Lanes> params(kernels_.lane_params ? sets_.front().size() : 0);
    if (kernels_.lane_params)
      load_lanes(params, live, [&](std::size_t i) { return sets_[shape_.set_of(first + i)].data(); });
    const Block block{values.data(),
                      kernels_.lane_params ? static_cast<const void*>(params.data()) : sets_.front().data(), &state_rng,
                      live};

    Runner runner(*shape_.problem, *schedule_, kernels_);
    try {
      if (starter_) {
        load_lanes(std::span(values).first(states), live, [&](std::size_t i) { return starter_(id(i)); });
      } else {
        runner.start(block);
      }
      for (std::size_t k = 0; k < schedule_->size(); ++k) {
        runner.advance(block, k);
        runner.draw({block.state, block.params, &measurement_rng, live}, k, values.data() + states);
        for (std::size_t i = 0; i < values.size(); ++i) store_lanes(values[i], live, results.row(i, k) + column);
      }
    } catch (const Fault& fault) {
      // An earlier replicate may fail later in time. Reporting the earliest makes the message independent of lane
      // width.
      if (fault.lane > 0) fill_block(results, column, fault.lane);
      const std::string set = shape_.numbered_sets ? message(" of set {}", shape_.set_of(first + fault.lane) + 1) : "";
      runner.explain(fault, block, message(" in replicate {}{}", id(fault.lane), set));
    }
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
  Starter starter_;
};

}  // namespace pomp::detail::inline POMP_ABI
