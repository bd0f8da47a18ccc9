// What a model's own file sees of a model that is bound to its data. These are only declarations,
// so that the file compiles quickly; engine/bound_model_impl.hpp has the definitions.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <pomp/engine/facts.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/model/parameter_sets.hpp>

namespace pomp::detail::inline POMP_ABI {

using SharedProblem = std::shared_ptr<const Problem>;

/// Checks the data and the options against the model, and warns of what is doubtful in them.
SharedProblem bind_problem(ModelFacts facts, const Table& table, const PompOptions& options);
const std::vector<double>& times_of(const Problem& problem);
Names warnings_of(const Problem& problem);
/// The data at time k. It refuses a k that is out of range, since that comes from the user.
std::span<const double> observation_of(const Problem& problem, std::size_t k);

/// One component, called by the user for one replicate.
struct ComponentCall {
  void rinit(std::span<double> x, Stream<double>& rng) const;
  void rprocess(std::span<double> x, double from, double to, Stream<double>& rng) const;
  void rmeasure(std::span<const double> x, double t, std::span<double> y,
                Stream<double>& rng) const;
  double dmeasure(std::span<const double> x, double t, std::span<const double> y) const;

  const Problem& problem;
  Kernels kernels;
  std::span<const double> params;
};

}  // namespace pomp::detail::inline POMP_ABI
