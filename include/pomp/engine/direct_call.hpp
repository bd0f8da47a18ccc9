// Runs one component of a model for one replicate, when the user calls it directly.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/engine/runner.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A run of one replicate through one interval. It uses the same kernels and rules as a whole run,
/// so the two agree.
class DirectCall {
 public:
  DirectCall(const Problem& problem, const Kernels& kernels, std::span<const double> params,
             double from, double to)
      : schedule_(problem.schedule.settings(), checked_start(from, to), {to}),
        kernels_(kernels),
        runner_(problem, schedule_, kernels_),
        params_(params) {
    problem.check(params);
  }

  void rinit(std::span<double> x, Stream<double>& rng) {
    run(x, x, rng, [&](const Block& block, Lanes* out) {
      runner_.start(block);
      std::copy_n(block.state, x.size(), out);
    });
  }

  void rprocess(std::span<double> x, Stream<double>& rng) {
    run(x, x, rng, [&](const Block& block, Lanes* out) {
      runner_.advance(block, 0);
      std::copy_n(block.state, x.size(), out);
    });
  }

  void rmeasure(std::span<const double> x, std::span<double> y, Stream<double>& rng) {
    run(x, y, rng, [&](const Block& block, Lanes* out) { runner_.draw(block, 0, out); });
  }

  double dmeasure(std::span<const double> x, std::span<const double> y) {
    double log_density = 0;
    Rng unused(0);
    run(x, {&log_density, 1}, unused,
        [&](const Block& block, Lanes* out) { runner_.weigh(block, 0, y, *out); });
    return log_density;
  }

 private:
  static double checked_start(double from, double to) {
    if (!is_non_negative(to - from)) {
      refuse("cannot run from time {} to {}: both must be finite, and in order", from, to);
    }
    return from;
  }

  /// Copies x and the random stream into every lane, calls action(block, out), and takes the
  /// result and the random stream back from lane 0.
  template <class Action>
  void run(std::span<const double> x, std::span<double> result, Stream<double>& rng,
           Action action) {
    std::vector<Lanes> state(x.begin(), x.end());
    state.resize(runner_.model().width(), Lanes(0.0));
    std::vector<Lanes> out(result.size());
    Stream<Lanes> streams{{rng.words[0], rng.words[1], rng.words[2], rng.words[3]}};
    const Block block{state.data(), params_.data(), &streams, 1};
    try {
      action(block, out.data());
    } catch (const Fault& fault) {
      runner_.explain(fault, block, "");
    }
    for (std::size_t i = 0; i < result.size(); ++i) result[i] = lane(out[i], 0);
    rng = lane_stream(streams, 0);
  }

  Schedule schedule_;
  Kernels kernels_;
  Runner runner_;
  std::span<const double> params_;
};

}  // namespace pomp::detail::inline POMP_ABI
