#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/engine/kernels.hpp>
#include <pomp/engine/problem.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Streams for members id(0), ..., id(live - 1) of a family; the padding repeats the first.
template <class Id>
Stream<Lanes> block_streams(const StreamFamily& family, std::size_t live, Id id) {
  Stream<Lanes> streams{};
  for (std::size_t i = 0; i < lane_count; ++i) set_lane(streams, i, {family.member(id(i < live ? i : 0))});
  return streams;
}

/// Runs the components on a block by the rules that every method shares: accumulators, missing data and faults.
class Runner {
 public:
  Runner(const Problem& problem, const Schedule& schedule, const Kernels& kernels)
      : problem_(problem),
        model_(problem.model),
        schedule_(schedule),
        kernels_(kernels),
        seen_(kernels.as_measured != nullptr ? model_.own_states : 0) {}

  const ModelFacts& model() const { return model_; }
  const Schedule& schedule() const { return schedule_; }
  const Kernels& kernels() const { return kernels_; }

  void start(const Block& block) const {
    std::fill_n(block.state, model_.width(), Lanes(0.0));
    run(block, schedule_[0].start, [&] {
      call(kernels_.rinit, block, schedule_[0]);
      require_finite(block.state, own_states(), "after rinit, ");
      if (kernels_.events != nullptr) model_.extras.run_with_events(*this, block, 0, true);
    });
  }

  void advance(const Block& block, std::size_t k) const {
    const Interval& interval = schedule_[k];
    for (const std::size_t i : model_.roles.accumulators) block.state[i] = 0.0;
    if (model_.extras.restart_streams != nullptr && interval.end > interval.start)
      model_.extras.restart_streams(problem_, interval.start, schedule_.time_slack(), block.state);
    run(block, interval.end, [&] {
      if (kernels_.events != nullptr) return model_.extras.run_with_events(*this, block, k, false);
      call(kernels_.rprocess, block, interval);
      require_finite(block.state, own_states(), "after rprocess, ");
    });
  }

  /// Needs Kernels::pace. A fault is left for the process to find.
  Lanes pace(const Block& block, std::size_t k) const {
    Lanes total = 1.0;
    try {
      call(kernels_.pace, block, schedule_[k], nullptr, &total);
    } catch (const Fault&) {
      return 1.0;
    }
    return total;
  }

  /// Sets the outputs, which follow the states.
  void derive(const Block& block, std::size_t k) {
    if (kernels_.outputs == nullptr) return;
    run(block, schedule_[k].end,
        [&] { call(kernels_.outputs, as_measured(block, k), schedule_[k], nullptr, block.state + model_.own_states); });
  }

  void draw(const Block& block, std::size_t k, Lanes* observed) {
    if (model_.observed.empty()) return;
    run(block, schedule_[k].end, [&] {
      call(kernels_.rmeasure, as_measured(block, k), schedule_[k], nullptr, observed);
      const double* const inputs = schedule_.covariates_at_end(schedule_[k]) + model_.covariates.size();
      if (std::none_of(inputs, inputs + model_.inputs.size(), [](double x) { return std::isnan(x); }))
        require_finite(observed, model_.observed, "after rmeasure, ");
    });
    if (model_.extras.hide_unreported != nullptr)
      model_.extras.hide_unreported(problem_, schedule_[k].end, schedule_.time_slack(), observed);
  }

  void weigh(const Block& block, std::size_t k, std::span<const double> data, Lanes& log_density) {
    log_density = 0.0;
    if (all_missing(data)) return;
    run(block, schedule_[k].end, [&] {
      call(kernels_.dmeasure, as_measured(block, k), schedule_[k], data.data(), &log_density);
      if (all(log_density < infinity)) return;
      require(log_density < infinity,
              "dmeasure: the log density of " + assignments(model_.observed, data) + " must be a number or -inf",
              log_density);
    });
  }

  /// `who` names the replicate or particle in the faulty lane.
  [[noreturn, gnu::cold]] void explain(const Fault& fault, const Block& block, const std::string& who) const {
    std::vector<double> params(model_.params.size());
    for (std::size_t i = 0; i < params.size(); ++i) {
      params[i] = kernels_.lane_params ? lane(static_cast<const Lanes*>(block.params)[i], fault.lane)
                                       : static_cast<const double*>(block.params)[i];
    }
    throw RunError(message("{} (at time {:.10}{}; state {}{}{}){}", fault.what(), fault.time.value_or(not_a_number),
                           who, assignments(own_states(), fault.state), params.empty() ? "" : "; parameters ",
                           assignments(model_.params, params),
                           fault.of_argument ? ". pomp::where evaluates both its sides, so to guard a draw, guard its "
                                               "argument, as in pomp::where(v > 0, v, 1)"
                                             : ""));
  }

  std::span<const std::string> own_states() const { return std::span(model_.states).first(model_.own_states); }

  void call(Kernel kernel, Block block, const Interval& interval, const void* data = nullptr,
            Lanes* out = nullptr) const {
    if (block.params == nullptr) block.params = block.state;  // a model without parameters
    kernel({model_.object.get(), schedule_, interval, block, data, out});
  }

  template <class Action>
  void run(const Block& block, double time, Action action) const {
    try {
      action();
    } catch (Fault& fault) {
      locate(fault, time, block.state, model_.own_states);
      throw;
    }
  }

  static void require_finite(const Lanes* values, std::span<const std::string> names, const char* when) {
    Lanes probe = 0.0;
    for (std::size_t i = 0; i < names.size(); ++i) probe = multiply_add(values[i], 0.0, probe);
    if (all(probe == 0.0)) [[likely]]
      return;
    const std::size_t first = lowest_lane(lane_bits(probe != 0.0));
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!is_finite(lane(values[i], first)))
        throw_fault(when + names[i] + " must be set and finite", lane(values[i], first), first);
    }
  }

 private:
  Block as_measured(Block block, std::size_t k) {
    if (kernels_.as_measured == nullptr) return block;
    call(kernels_.as_measured, block, schedule_[k], nullptr, seen_.data());
    block.state = seen_.data();
    return block;
  }

  const Problem& problem_;
  const ModelFacts& model_;
  const Schedule& schedule_;
  const Kernels& kernels_;
  std::vector<Lanes> seen_;
};

}  // namespace pomp::detail::inline POMP_ABI
