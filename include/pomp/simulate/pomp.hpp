#pragma once

#include <concepts>
#include <memory>
#include <pomp/data/table.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/simulate/batches.hpp>
#include <pomp/simulate/direct_call.hpp>
#include <pomp/simulate/kernels.hpp>
#include <pomp/simulate/simulations.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

template <class Sets, class Params>
concept OneOrMany = std::same_as<Sets, Params> || std::same_as<Sets, std::vector<Params>>;

template <class Model>
consteval bool check_model() {
  static_assert(
      requires { typename Model::State; }, "pomp: the model has no states. Add `POMP_STATES(S, I, ...);`");
  static_assert(
      requires { typename Model::rinit; }, "pomp: the model has no rinit. Add `using rinit = ...;`");
  static_assert(
      requires { typename Model::rprocess; },
      "pomp: the model has no rprocess. Add `using rprocess = pomp::Euler<...>;`");
  if constexpr (PompModel<Model>) {
    constexpr bool wrapped = Process<typename Model::rprocess>;
    static_assert(wrapped, "pomp: rprocess must be wrapped in pomp::Euler, Gillespie, Ode, Step, Map or Sde");
  }
  return true;
}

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

  /// `data` has times, and observations unless it is only to simulate at those times. Policies see `model` as
  /// now.model.
  Pomp(const Table& data, const PompOptions& options, Model model = {})
      : problem_(detail::bind_problem(detail::facts_of(std::move(model)), data, options)) {}

  const std::vector<double>& times() const& { return problem_->data.times; }
  std::vector<double> times() const&& { return times(); }
  /// Those of the model and its data. Each result has these and its own.
  std::vector<std::string> warnings() const { return problem_->warnings.texts(); }

  /// The data at times()[k]; NaN is missing.
  Observed observation(std::size_t k) const {
    if (k >= times().size())
      detail::refuse("there is no observation {}: the data have {}, counted from 0", k, times().size());
    return detail::from_flat<Observed>(problem_->observation(k));
  }

  // Each of these three takes one parameter set, or a std::vector of them.

  template <detail::OneOrMany<Params> Sets = Params>
  Simulations simulate(const Sets& params, const SimulateOptions& options = {}) const {
    return Simulations(simulator(params, options).run(options.progress));
  }

  /// Hands the replicates to `take` in order, about 32 MB at a time, on the caller's thread.
  template <detail::OneOrMany<Params> Sets = Params, std::invocable<const Simulations&> Take>
  void simulate_batches(const Sets& params, const SimulateOptions& options, Take take) const {
    const detail::Simulator run = simulator(params, options);
    detail::for_each_batch(
        run, detail::batch_columns(run.shape()), [&](const auto& batch) { take(Simulations(batch)); },
        options.progress);
  }

  /// The summary of any number of replicates, in bounded memory.
  template <detail::OneOrMany<Params> Sets = Params>
  Summary summarize(const Sets& params, const SimulateOptions& options,
                    const std::vector<double>& probabilities = detail::usual_quantiles()) const {
    return Summary(detail::summarize(simulator(params, options), probabilities, options.progress));
  }

  // The four components, for one replicate.

  State rinit(const Params& params, Rng& rng) const {
    State x;
    const double t0 = problem_->schedule.settings().t0;
    direct(detail::process_kernels<Model, double>(), params, t0, t0).rinit(detail::flat(x), rng);
    return x;
  }

  /// The state at time `to`. Accumulators start from 0.
  State rprocess(State x, double from, double to, const Params& params, Rng& rng) const {
    direct(detail::process_kernels<Model, double>(), params, from, to).rprocess(detail::flat(x), rng);
    return x;
  }

  Observed rmeasure(const State& x, double t, const Params& params, Rng& rng) const {
    Observed y;
    direct(detail::simulation_kernels<Model, double>(), params, t, t).rmeasure(detail::flat(x), detail::flat(y), rng);
    return y;
  }

  /// The log density of y.
  double dmeasure(const Observed& y, const State& x, double t, const Params& params) const {
    return direct(detail::filter_kernels<Model, double>(), params, t, t).dmeasure(detail::flat(x), detail::flat(y));
  }

 private:
  friend const std::shared_ptr<const detail::Problem>& problem_of(const Pomp& pomp) { return pomp.problem_; }

  detail::Simulator simulator(const Params& params, const SimulateOptions& options) const {
    return {problem_, detail::simulation_kernels<Model, double>(), {detail::to_row(params)}, options};
  }

  detail::Simulator simulator(const std::vector<Params>& sets, const SimulateOptions& options) const {
    return {problem_, detail::simulation_kernels<Model, detail::Lanes>(), detail::to_rows(sets), options};
  }

  detail::DirectCall direct(const detail::Kernels& kernels, const Params& params, double from, double to) const {
    return {*problem_, kernels, detail::flat(params), from, to};
  }

  std::shared_ptr<const detail::Problem> problem_;
};

}  // namespace pomp::inline POMP_ABI
