// Pomp<Model>, the object with which a user simulates a model, and which every method takes.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <pomp/engine/bound_model.hpp>
#include <pomp/platform/stack.hpp>
#include <pomp/simulate/options.hpp>
#include <pomp/simulate/simulations.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One parameter set, or a vector of them.
template <class Sets, class Params>
concept OneOrMany = std::same_as<Sets, Params> || std::same_as<Sets, std::vector<Params>>;

/// A kernel keeps copies of a lane block's state on its stack. A large model needs room for them.
template <class Model>
void make_room_on_stacks() {
  constexpr std::size_t state_bytes = field_count<StateOf<Model>> * sizeof(Lanes);
  // Euler steps take two or three copies, and an ODE in lanes one for each of its stages.
  constexpr std::size_t copies = 24;
  if constexpr (may_overflow_stack(copies * state_bytes)) allow_stacks_of(copies * state_bytes);
}

/// A request to simulate, without the model's type. simulate/pomp_impl.hpp carries it out.
struct SimulationCall {
  Simulations run() const;
  void run_in_batches(const std::function<void(const Simulations&)>& take) const;
  Summary summarize(const std::vector<double>& probabilities) const;

  const SharedProblem& problem;
  Kernels kernels;
  Rows sets;
  const SimulateOptions& options;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model with its data. It never changes, so threads may share it, and copies are cheap.
template <class Model>
  requires std::is_class_v<Model>
class Pomp {
  static_assert(detail::check_model<Model>());

 public:
  using State = detail::StateOf<Model>;
  using Params = detail::ParamsOf<Model>;
  using Observed = detail::ObservedOf<Model>;

  /// `data` has times, and observations unless it is only to simulate at those times. Policies see
  /// `model` as now.model.
  Pomp(const Table& data, const PompOptions& options, Model model = {})
      : problem_(detail::bind_problem(detail::facts_of(std::move(model)), data, options)) {
    detail::make_room_on_stacks<Model>();
  }

  explicit Pomp(detail::SharedProblem problem) : problem_(std::move(problem)) {}

  const std::vector<double>& times() const& { return detail::times_of(*problem_); }
  std::vector<double> times() const&& { return times(); }
  /// The warnings about the model and its data. Each result has these and its own.
  std::vector<std::string> warnings() const { return detail::warnings_of(*problem_); }

  /// The data at times()[k]; NaN is missing.
  Observed observation(std::size_t k) const {
    return detail::from_flat<Observed>(detail::observation_of(*problem_, k));
  }

  // Each of these three takes one parameter set, or a std::vector of them.

  template <detail::OneOrMany<Params> Sets = Params>
  Simulations simulate(const Sets& params, const SimulateOptions& options = {}) const {
    return simulation(params, options).run();
  }

  /// Hands the replicates to `take` in order, about 32 MB at a time, on the caller's thread.
  template <detail::OneOrMany<Params> Sets = Params, std::invocable<const Simulations&> Take>
  void simulate_batches(const Sets& params, const SimulateOptions& options, Take take) const {
    simulation(params, options).run_in_batches([&](const Simulations& batch) { take(batch); });
  }

  /// The summary of any number of replicates, in bounded memory.
  template <detail::OneOrMany<Params> Sets = Params>
  Summary summarize(const Sets& params, const SimulateOptions& options,
                    const std::vector<double>& probabilities = detail::usual_quantiles()) const {
    return simulation(params, options).summarize(probabilities);
  }

  // The four components, for one replicate.

  State rinit(const Params& params, Rng& rng) const {
    State x;
    direct(detail::process_kernels<Model, double>(), params).rinit(detail::flat(x), rng);
    return x;
  }

  /// The state at time `to`. Accumulators start from 0.
  State rprocess(State x, double from, double to, const Params& params, Rng& rng) const {
    direct(detail::process_kernels<Model, double>(), params)
        .rprocess(detail::flat(x), from, to, rng);
    return x;
  }

  Observed rmeasure(const State& x, double t, const Params& params, Rng& rng) const {
    Observed y;
    direct(detail::simulation_kernels<Model, double>(), params)
        .rmeasure(detail::flat(x), t, detail::flat(y), rng);
    return y;
  }

  /// The log density of y.
  double dmeasure(const Observed& y, const State& x, double t, const Params& params) const {
    return direct(detail::filter_kernels<Model, double>(), params)
        .dmeasure(detail::flat(x), t, detail::flat(y));
  }

 private:
  friend const detail::SharedProblem& problem_of(const Pomp& pomp) { return pomp.problem_; }

  /// One parameter set is shared by all the lanes.
  detail::SimulationCall simulation(const Params& params, const SimulateOptions& options) const {
    return {
        problem_, detail::simulation_kernels<Model, double>(), {detail::to_row(params)}, options};
  }

  /// With several sets, each lane has its own parameters.
  detail::SimulationCall simulation(const std::vector<Params>& sets,
                                    const SimulateOptions& options) const {
    return {problem_, detail::simulation_kernels<Model, detail::Lanes>(), detail::to_rows(sets),
            options};
  }

  detail::ComponentCall direct(const detail::Kernels& kernels, const Params& params) const {
    return {*problem_, kernels, detail::flat(params)};
  }

  detail::SharedProblem problem_;
};

}  // namespace pomp::inline POMP_ABI
