#pragma once

#include <cstdint>
#include <memory>
#include <pomp/infer/filter/particles.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/simulate/results.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct FilterRecord {
  std::shared_ptr<const Problem> problem;
  std::uint64_t seed;
  Warnings warnings;
  std::size_t particles;
  double loglik = 0;
  std::vector<double> cond_loglik{};
  std::vector<double> ess{};
  std::vector<std::vector<double>> prediction_means{};
  std::vector<std::vector<double>> filter_means{};
  std::vector<FilterFailure> failures{};
  std::shared_ptr<const Results> paths{};
  std::shared_ptr<const Particles> last{};
  std::shared_ptr<const Results> saved{};
};

}  // namespace pomp::detail::inline POMP_ABI
