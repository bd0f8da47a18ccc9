// Wood's (2010) synthetic likelihood: the density of the data's probes, under a normal that is
// fitted to the probes of simulations.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <pomp/base/cholesky.hpp>
#include <pomp/infer/bayes/bound_probes.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/infer/objective/objective.hpp>

namespace pomp::detail::inline POMP_ABI {

/// `simulated` is by replicate, and then by probe. It gives -inf if their covariance is singular.
inline double synthetic_loglik(std::span<const double> of_data, std::span<const double> simulated) {
  const std::size_t n = of_data.size();
  POMP_ASSERT(n > 0 && simulated.size() % n == 0);
  const std::size_t replicates = simulated.size() / n;
  const auto count = static_cast<double>(replicates);

  std::vector<double> mean(n);
  for (std::size_t r = 0; r < replicates; ++r) {
    for (std::size_t i = 0; i < n; ++i) mean[i] += simulated[r * n + i];
  }
  for (double& value : mean) value /= count;

  std::vector<double> covariance(n * n);
  for (std::size_t r = 0; r < replicates; ++r) {
    const std::span<const double> row = simulated.subspan(r * n, n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        covariance[i * n + j] += (row[i] - mean[i]) * (row[j] - mean[j]) / (count - 1);
      }
    }
  }
  const Cholesky root(covariance, n);
  if (!root.definite()) return -infinity;

  // It differs from log_root_two_pi in the last bit, on which seeded results depend.
  constexpr double half_log_two_pi = 0.9189385332046727;
  std::vector<double> gap(n);
  double log_height = 0;
  for (std::size_t i = 0; i < n; ++i) {
    gap[i] = mean[i] - of_data[i];
    log_height -= pomp::log(root.diagonal(i)) + half_log_two_pi;
  }
  return log_height - 0.5 * root.squared_distance(gap);
}

/// Its standard error, by a jackknife that leaves out one group of the replicates at a time.
inline double synthetic_loglik_error(std::span<const double> of_data,
                                     std::span<const double> simulated) {
  constexpr std::size_t groups = 10;
  std::vector<double> logliks;
  for (std::size_t left_out = 0; left_out < groups; ++left_out) {
    std::vector<double> others;
    for (std::size_t i = 0; i < simulated.size(); ++i) {
      const std::size_t replicate = i / of_data.size();
      if (replicate % groups != left_out) others.push_back(simulated[i]);
    }
    logliks.push_back(synthetic_loglik(of_data, others));
  }
  constexpr double inflation = (groups - 1.0) * (groups - 1.0) / groups;
  return std::sqrt(inflation * variance_of(logliks));
}

[[gnu::cold]] inline Doubt zero_synthetic_likelihood() {
  return {DoubtKind::zero_synthetic_likelihood,
          "the synthetic likelihood is 0, since a probe does not vary, is not finite, or follows "
          "from the others",
          "leave it out"};
}

/// The synthetic likelihood of a lone series, from `nsim` simulations on one thread.
class SyntheticObjective final : public Objective {
 public:
  SyntheticObjective(const SharedStudy& study, const Kernels& fixed,
                     std::shared_ptr<const BoundProbes> probes, std::size_t nsim)
      : Objective(study), fixed_(fixed), probes_(std::move(probes)), nsim_(nsim) {
    POMP_ASSERT(!study->has_named_parts());
    const std::size_t count = probes_->names().size();
    if (nsim < count + 2) refuse("{} probes need more than {} simulations", count, nsim);
  }

  PartOutcomes evaluate_unit(std::size_t /*unit*/, std::span<const double> params,
                             std::uint64_t seed, const Progress& /*progress*/) const override {
    const std::vector<double> simulated =
        probes_->of_simulations(fixed_, {std::vector<double>(params.begin(), params.end())}, nsim_,
                                seed, BoundProbes::OnFailure::throw_error);
    PartOutcome outcome{.loglik = synthetic_loglik(probes_->of_data(), simulated)};
    if (outcome.loglik == -infinity) outcome.failure = zero_synthetic_likelihood().facts;
    return {outcome};
  }

 private:
  Kernels fixed_;
  std::shared_ptr<const BoundProbes> probes_;
  std::size_t nsim_;
};

}  // namespace pomp::detail::inline POMP_ABI
