#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/bayes/posterior.hpp>
#include <pomp/infer/bayes/prior.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct EstimatedParameter {
  std::size_t index;
  std::optional<Prior> prior;
  double rhat = not_a_number, ess_bulk = not_a_number, ess_tail = not_a_number;
};

struct PosteriorRecord {
  std::vector<double> column(std::size_t index) const {
    std::vector<double> values;
    for (const auto& draw : draws) values.push_back(draw[index]);
    return values;
  }

  SharedProblem problem;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<EstimatedParameter> estimated{};
  /// All the parameters, and then the log likelihood and log prior, or the weight and distance.
  Rows draws{};
  /// The draws that stand for the posterior with equal weights.
  std::vector<std::size_t> equal{};
  /// None under ABC.
  std::size_t chains = 0;
  /// What the summary says of the whole run.
  std::vector<Column> facts{};
  std::optional<Simulations> paths{};
};

}  // namespace pomp::detail::inline POMP_ABI
