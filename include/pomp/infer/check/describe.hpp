// `describe`: a model's fields, flows and R0, without running it.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <pomp/simulate/pomp.hpp>

namespace pomp::detail::inline POMP_ABI {

struct ModelOutline;

/// `state` is empty for the initial state.
std::shared_ptr<const ModelOutline> outline_of(const SharedProblem& problem, const Kernels& kernels,
                                               std::span<const double> params,
                                               std::span<const double> state);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// A model's fields, ranges and flows at one parameter set.
class Description {
 public:
  explicit Description(std::shared_ptr<const detail::ModelOutline> outline)
      : outline_(std::move(outline)) {}

  /// A row for each field and flow, and for R0: `kind`, `name`, `value` and `detail`.
  Table table() const;
  /// The flow diagram in Graphviz's language.
  std::string graphviz() const;
  /// The spectral radius of the next-generation matrix, without infection. It warns where that is
  /// not R0, and gives NaN if no one number is.
  double r0() const;

 private:
  friend const detail::ModelOutline& outline_in(const Description& description) {
    return *description.outline_;
  }

  std::shared_ptr<const detail::ModelOutline> outline_;
};

/// At the initial state. R0 is for the state in which that comes to rest without infection.
template <PompModel Model>
Description describe(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params) {
  return Description(detail::outline_of(problem_of(pomp), detail::process_kernels<Model, double>(),
                                        detail::flat(params), {}));
}

/// At another state, such as one in which all are susceptible. R0 is for that very state.
template <PompModel Model>
Description describe(const Pomp<Model>& pomp, const typename Pomp<Model>::Params& params,
                     const typename Pomp<Model>::State& state) {
  return Description(
      detail::outline_of(problem_of(pomp), {}, detail::flat(params), detail::flat(state)));
}

}  // namespace pomp::inline POMP_ABI
