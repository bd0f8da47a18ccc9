// Calls a model's kernels on a lane block, for the simulator and the filters alike.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/kernels.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The random streams of members id(0), ..., id(live - 1) of a family. Unused lanes repeat the
/// first.
template <class Id>
Stream<Lanes> block_streams(const StreamFamily& family, std::size_t live, Id id) {
  Stream<Lanes> streams{};
  for (std::size_t i = 0; i < lane_count; ++i) {
    set_lane(streams, i, {family.member(id(i < live ? i : 0))});
  }
  return streams;
}

/// Runs the components on a lane block, by the rules for accumulators, missing data and faults that
/// every method shares. Interval k is the one that ends at observation k.
class Runner {
 public:
  Runner(const Problem& problem, const Schedule& schedule, const Kernels& kernels)
      : problem_(problem),
        model_(problem.model),
        schedule_(schedule),
        kernels_(kernels),
        seen_(kernels.as_measured != nullptr ? model_.own_states : 0) {}

  const Problem& problem() const { return problem_; }
  const ModelFacts& model() const { return model_; }
  const Schedule& schedule() const { return schedule_; }
  const Kernels& kernels() const { return kernels_; }

  /// Sets the initial state, and carries out any events that are due at once.
  void start(const Block& block) const {
    std::fill_n(block.state, model_.width(), Lanes(0.0));
    run(block, schedule_[0].start, [&] {
      call(kernels_.rinit, block, schedule_[0]);
      require_finite(block.state, own_states(), "after rinit, ");
      if (kernels_.events != nullptr) model_.extras.run_with_events(*this, block, 0, true);
    });
  }

  /// What happens to the accumulators and the lags as interval k begins.
  POMP_INLINE void restart_accumulators(Lanes* state, std::size_t k) const {
    const Interval& interval = schedule_[k];
    for (const std::size_t i : model_.roles.accumulators) state[i] = 0.0;
    if (model_.extras.restart_streams != nullptr && interval.end > interval.start) {
      model_.extras.restart_streams(problem_, interval.start, schedule_.time_slack(), state);
    }
  }

  /// Restarts the accumulators, and takes the state across interval k.
  void advance(const Block& block, std::size_t k) const {
    const Interval& interval = schedule_[k];
    stop_if_asked();
    restart_accumulators(block.state, k);
    run(block, interval.end, [&] {
      if (kernels_.events != nullptr) {
        model_.extras.run_with_events(*this, block, k, false);
        return;
      }
      call(kernels_.rprocess, block, interval);
      require_finite(block.state, own_states(), "after rprocess, ");
    });
  }

  /// How busy each lane is after interval k. It needs Kernels::pace. A fault is left for the
  /// process to find, so every lane then counts as moving.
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
    run(block, schedule_[k].end, [&] {
      call(kernels_.outputs, as_measured(block, k), schedule_[k], nullptr,
           block.state + model_.own_states);
    });
  }

  /// Draws observation k.
  void draw(const Block& block, std::size_t k, Lanes* observed) {
    if (model_.observed.empty()) return;
    run(block, schedule_[k].end, [&] {
      call(kernels_.rmeasure, as_measured(block, k), schedule_[k], nullptr, observed);
      // Where an input is missing, so may the draws be.
      const double* const inputs =
          schedule_.covariates_at_end(schedule_[k]) + model_.covariates.size();
      if (std::none_of(inputs, inputs + model_.inputs.size(),
                       [](double x) { return std::isnan(x); })) {
        require_finite(observed, model_.observed, "after rmeasure, ");
      }
    });
    for (const std::size_t i : problem_.lacking_inputs(schedule_[k].end)) {
      observed[i] = not_a_number;
    }
    if (model_.extras.hide_unreported != nullptr) {
      model_.extras.hide_unreported(problem_, schedule_[k].end, schedule_.time_slack(), observed);
    }
  }

  /// Finds the log density of `data` as observation k. It is 0 if they are all missing.
  void weigh(const Block& block, std::size_t k, std::span<const double> data, Lanes& log_density) {
    log_density = 0.0;
    const std::span<const std::size_t> lacking = problem_.lacking_inputs(schedule_[k].end);
    if (!lacking.empty()) {
      usable_.assign(data.begin(), data.end());
      for (const std::size_t i : lacking) usable_[i] = missing_value;
      data = usable_;
    }
    if (all_missing(data)) return;
    run(block, schedule_[k].end, [&] {
      call(kernels_.dmeasure, as_measured(block, k), schedule_[k], data.data(), &log_density);
      if (all(log_density < infinity)) return;
      require(log_density < infinity,
              "dmeasure: the log density of " + assignments(model_.observed, data) +
                  " must be a number or -inf",
              log_density);
    });
  }

  /// Throws the fault as a RunError that gives its time, state and parameters. `who` names the
  /// replicate or particle in the faulty lane.
  [[noreturn, gnu::cold]] void explain(const Fault& fault, const Block& block,
                                       const std::string& who) const {
    const std::vector<double> params = params_in(block, fault.lane);
    const char* const advice = fault.of_argument
                                   ? ". pomp::where evaluates both its sides, so to guard a draw, "
                                     "guard its argument, as in pomp::where(v > 0, v, 1)"
                                   : "";
    throw RunError(
        message("{} (at time {:.10}{}; state {}{}{}){}", draft_of(fault),
                fault.time.value_or(not_a_number), who, assignments(own_states(), fault.state),
                params.empty() ? "" : "; parameters ", assignments(model_.params, params), advice));
  }

  /// The parameters of one lane.
  std::vector<double> params_in(const Block& block, std::size_t index) const {
    std::vector<double> params(model_.params.size());
    for (std::size_t i = 0; i < params.size(); ++i) {
      params[i] = kernels_.lane_params ? lane(static_cast<const Lanes*>(block.params)[i], index)
                                       : static_cast<const double*>(block.params)[i];
    }
    return params;
  }

  /// The names of the states, without the outputs.
  std::span<const std::string> own_states() const {
    return std::span(model_.states).first(model_.own_states);
  }

  /// Calls one kernel, with no checks of what it did.
  void call(Kernel kernel, Block block, const Interval& interval, const void* data = nullptr,
            Lanes* out = nullptr) const {
    // A model without parameters still needs an address for them.
    if (block.params == nullptr) block.params = block.state;
    kernel({model_.object.get(), schedule_, interval, block, data, out, stop_request_,
            kernels_.steering});
  }

  /// Calls `action`, and adds the time and the state to any fault that it throws.
  template <class Action>
  void run(const Block& block, double time, Action action) const {
    try {
      action();
    } catch (Fault& fault) {
      locate(fault, time, block.state, model_.own_states);
      throw;
    }
  }

  /// Throws a fault for the lowest lane with a value that is not finite. `when` opens its message.
  static void require_finite(const Lanes* values, std::span<const std::string> names,
                             const char* when) {
    // Zero times a finite number is 0, and times any other is NaN, so one test serves for all.
    Lanes zeros = 0.0;
    for (std::size_t i = 0; i < names.size(); ++i) zeros = multiply_add(values[i], 0.0, zeros);
    if (all(zeros == 0.0)) [[likely]] {
      return;
    }
    const std::size_t first = lowest_lane(lane_bits(zeros != 0.0));
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!is_finite(lane(values[i], first))) {
        throw_fault(when + names[i] + " must be set and finite", lane(values[i], first), first);
      }
    }
  }

 private:
  /// The lane block with its state as a measurement sees it. That lasts until the next call.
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
  const std::atomic<bool>* stop_request_ = stop_request;
  /// Room for the state that `as_measured` gives.
  std::vector<Lanes> seen_;
  /// Room for an observation without the values that lack their inputs.
  std::vector<double> usable_;
};

}  // namespace pomp::detail::inline POMP_ABI
