// A lane block with which the guide asks a model about states of its own choosing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/engine/runner.hpp>
#include <pomp/infer/guide/square.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One set of parameters, in the form that some kernels take.
class KernelParams {
 public:
  KernelParams() = default;
  KernelParams(const Kernels& kernels, std::span<const double> params)
      : plain_(params.begin(), params.end()) {
    if (kernels.lane_params) in_lanes_.assign(params.begin(), params.end());
  }

  const void* data() const {
    if (in_lanes_.empty()) return plain_.data();
    return in_lanes_.data();
  }
  const std::vector<double>& plain() const { return plain_; }

 private:
  std::vector<double> plain_;
  std::vector<Lanes> in_lanes_;
};

/// The density of the measurement at any states. They may be ones that the model never reaches, so
/// a fault only means that a state does not suit.
class DensityProbe {
 public:
  DensityProbe(const Problem& problem, const Kernels& kernels, const KernelParams& params)
      : runner_(problem, problem.schedule, kernels),
        params_(params),
        state_(problem.model.width(), 0.0) {}

  /// The log density of `data` as observation k, at `count` states. Each is `base`, but for what
  /// change(i, set) alters by calling set(state, value).
  template <class Change>
  Reals log_densities(std::size_t k, std::span<const double> data, std::span<const double> base,
                      std::size_t count, Change change) {
    Reals found(count, -infinity);
    // These leave out the points that have faulted.
    std::vector<std::size_t> points;
    for (std::size_t next = 0; next < count || !points.empty();) {
      for (; points.size() < lane_count && next < count; ++next) points.push_back(next);
      std::copy(base.begin(), base.end(), state_.begin());
      for (std::size_t i = 0; i < lane_count; ++i) {
        change(points[i < points.size() ? i : 0],
               [&](std::size_t state, double value) { set_lane(state_[state], i, value); });
      }
      weigh(k, data, points, found);
    }
    return found;
  }

 private:
  /// Takes out of `points` those that it has settled: all of them, or else one that faults.
  void weigh(std::size_t k, std::span<const double> data, std::vector<std::size_t>& points,
             Reals& found) {
    Lanes logs;
    try {
      runner_.weigh({state_.data(), params_.data(), &rng_, points.size()}, k, data, logs);
    } catch (const Fault& fault) {
      const std::size_t faulty = fault.lane < points.size() ? fault.lane : 0;
      points.erase(points.begin() + static_cast<std::ptrdiff_t>(faulty));
      return;
    }
    for (std::size_t i = 0; i < points.size(); ++i) found[points[i]] = lane(logs, i);
    points.clear();
  }

  Runner runner_;
  const KernelParams& params_;
  std::vector<Lanes> state_;
  /// A density draws nothing.
  Stream<Lanes> rng_{};
};

}  // namespace pomp::detail::inline POMP_ABI
