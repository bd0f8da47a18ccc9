#pragma once

#include "mixed_flags.hpp"

// Eigen objects that two files with different processor flags make, use and free through the code they share.
namespace {

inline double eigen_total() {
  const auto summary =
      pomp::Pomp<Decay>(pomp::time_grid(1, 40), {.t0 = 0, .dt = 0.5}).summarize({}, {.nsim = 9, .seed = 1});
  double total = 0;
  for (int i = 1; i <= 20; ++i) {
    const Eigen::MatrixXd mean = summary.mean("N");
    const auto noise = std::make_unique<pomp::Covariance<4>>(Eigen::Matrix4d::Identity() * (i * i));
    total += (mean + mean).eval().sum() + noise->root().sum();
  }
  return total;
}

}  // namespace

double eigen_total_without_flags();
