#pragma once

#include <memory>
#include <pomp/engine/facts.hpp>
#include <pomp/engine/kernels.hpp>
#include <pomp/engine/options.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <span>
#include <vector>

// What a model's file sees of a model that is bound to its data.
namespace pomp::detail::inline POMP_ABI {

using SharedProblem = std::shared_ptr<const Problem>;

SharedProblem bind_problem(ModelFacts facts, const Table& table, const PompOptions& options);
const std::vector<double>& times_of(const Problem& problem);
Names warnings_of(const Problem& problem);
std::span<const double> observation_of(const Problem& problem, std::size_t k);

/// One component, called by the user for one replicate.
struct ComponentCall {
  void rinit(std::span<double> x, Stream<double>& rng) const;
  void rprocess(std::span<double> x, double from, double to, Stream<double>& rng) const;
  void rmeasure(std::span<const double> x, double t, std::span<double> y, Stream<double>& rng) const;
  double dmeasure(std::span<const double> x, double t, std::span<const double> y) const;

  const Problem& problem;
  Kernels kernels;
  std::span<const double> params;
};

}  // namespace pomp::detail::inline POMP_ABI
