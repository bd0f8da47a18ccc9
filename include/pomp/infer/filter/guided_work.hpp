// What the guided filter costs. The work is counted and not timed, so that a choice by it is the
// same on every machine. Its unit is one particle of the bootstrap filter, over the same data.
//
// The coefficients are fitted to `bench guided` and `bench guided-ages`; see docs/performance.md.
#pragma once

#include <algorithm>
#include <cstddef>

#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Those of the pilot that a look-ahead is fitted to, for a filter of so many.
inline std::size_t pilot_particles(const Problem& problem, std::size_t particles) {
  constexpr std::size_t fewest = 128;
  constexpr std::size_t most = 1024;
  constexpr std::size_t per_state = 8;
  return std::max(std::clamp(particles / 2, fewest, most), per_state * problem.model.own_states);
}

struct GuidedWork {
  GuidedWork(const Problem& problem, const Kernels& kernels, std::size_t particles) {
    // A step of the model takes work in proportion to its n states. The guide's matrices take n^3,
    // and looking one up takes n^2.
    const auto n = static_cast<double>(problem.model.own_states);
    const auto times = static_cast<double>(problem.schedule.size());
    if (kernels.rates != nullptr) {
      of_guide = 300 + 1.2 * n * n;
      per_particle = (kernels.law == FlowLaw::gillespie ? 6 : 3.3) + n / 25;
      double steps = 0;
      for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
        constexpr std::size_t most_under_gillespie = 64;
        const bool has_steps = kernels.law != FlowLaw::gillespie;
        steps += static_cast<double>(has_steps ? problem.schedule[k].steps : most_under_gillespie);
      }
      bytes = steps * (4 * n * n * sizeof(double));
    } else {
      const auto pilot = static_cast<double>(pilot_particles(problem, particles));
      of_guide = pilot * (4 + n / 4);
      per_particle = 1.5 + n / 100;
      bytes = times * n * (pilot + 3 * n) * sizeof(double);
    }
  }

  double of_filter(std::size_t particles) const {
    return of_guide + per_particle * static_cast<double>(particles);
  }

  /// Whether a guide is worth working out at all. Its work grows so fast with the states that past
  /// this, more particles are the surer way.
  bool may_pay(std::size_t particles) const {
    constexpr double most_per_particle = 20;
    constexpr double always_affordable = 5000;
    constexpr double most_bytes = 1 << 29;
    return bytes <= most_bytes &&
           of_guide <= always_affordable + most_per_particle * static_cast<double>(particles);
  }

  double of_guide = 0;
  double per_particle = 0;
  double bytes = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
