// What stands behind a Posterior: the draws of a sampler, and what is known of them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <pomp/infer/bayes/posterior.hpp>
#include <pomp/infer/bayes/prior.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

struct EstimatedParameter {
  /// Among the study's parameters.
  std::size_t index;
  /// None for a proportion, and for a parameter that has only a joint prior.
  std::optional<Prior> prior{};
  /// These are NaN under ABC.
  double rhat = not_a_number;
  double ess_bulk = not_a_number;
  double ess_tail = not_a_number;
};

struct PosteriorRecord {
  /// One parameter's values in the draws of equal weight.
  std::vector<double> equal_draws_of(std::size_t parameter) const {
    std::vector<double> values;
    for (const std::size_t i : equal) values.push_back(draws[i][parameter]);
    return values;
  }

  SharedStudy study;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<EstimatedParameter> estimated{};
  /// Rows of all the study's parameters. Those of pmcmc are by chain, and then by iteration.
  Rows draws{};
  /// The indices of draws that stand for the posterior with equal weights.
  std::vector<std::size_t> equal{};
  /// What the summary says of the whole run, each as a column of one value.
  std::vector<Column> facts{};

  /// It is 0 under ABC.
  std::size_t chains = 0;
  /// None without a filter.
  std::optional<FilterKind> filter{};
  // For each draw of pmcmc.
  std::vector<double> logliks{};
  std::vector<double> log_priors{};
  std::optional<Simulations> paths{};

  // For each draw of ABC.
  std::vector<double> weights{};
  std::vector<double> distances{};
};

}  // namespace pomp::detail::inline POMP_ABI
