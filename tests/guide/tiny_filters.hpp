// The mean likelihood of thousands of tiny filters, which must be the exact one.
#pragma once

#include <cmath>
#include <cstdint>
#include <pomp/infer/filter/guided_filter.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>

struct Tiny {
  std::int64_t particles = 4;
  int filters = 20000;
  double ess_threshold = 1;
  /// Whether the process must have been tilted.
  bool tilted = true;
  bool looks_ahead = true;
};

/// One guide serves all the filters, and is not put on trial, so that none of them can be the bootstrap filter.
template <class Model>
void check_unbiased(const pomp::Pomp<Model>& model, const typename pomp::Pomp<Model>::Params& params,
                    double exact_loglik, Tiny tiny = {}) {
  using namespace pomp::detail;
  const Problem& problem = *problem_of(model);
  const Kernels kernels = filter_kernels<Model, double>();
  const KernelParams held(kernels, flat(params));
  const Guide guide = guide_of(linear_model_of(problem, kernels, held, 512, 1), 1);
  REQUIRE(guide.intervals.front().relevant.empty() != tiny.looks_ahead);
  REQUIRE(guide.intervals.front().steps.empty() != tiny.tilted);
  TwistedFilter filter(problem, kernels, FilterSettings(tiny.particles, tiny.ess_threshold), 1, {});
  filter.follow(guide);
  Eigen::ArrayXd ratios(tiny.filters);
  for (int i = 0; i < tiny.filters; ++i) {
    const auto seed = static_cast<std::uint64_t>(i);
    ratios[i] = std::exp(total_loglik(run_pass(filter, problem.schedule.size(), flat(params), seed)) - exact_loglik);
  }
  const double error = std::sqrt((ratios - ratios.mean()).square().mean() / tiny.filters);
  CAPTURE(ratios.mean(), error);
  CHECK(error < 0.02);
  CHECK(std::abs(ratios.mean() - 1) < 4 * error);
}
