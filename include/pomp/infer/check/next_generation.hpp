#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/base/linear_system.hpp>
#include <pomp/infer/check/outline.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// By Gelfand's formula, on the matrix to the power 2^60.
inline double spectral_radius(std::vector<double> matrix, std::size_t n) {
  double log_radius = 0;
  for (double weight = 1; weight > 0x1p-60; weight /= 2) {
    double norm = 0;
    for (const double entry : matrix) norm += std::abs(entry);
    if (norm == 0) return 0;
    log_radius += weight * std::log(norm);
    std::vector<double> square(n * n);
    for (std::size_t i = 0; i < n * n; ++i) {
      for (std::size_t k = 0; k < n; ++k) square[i / n * n + k] += matrix[i] / norm * (matrix[i % n * n + k] / norm);
    }
    matrix = square;
  }
  return std::exp(log_radius);
}

inline std::vector<double> without_infected(const ModelFacts& model, std::vector<double> state) {
  for (const std::size_t i : model.roles.infected) state[i] = 0;
  return state;
}

/// The spectral radius of F V^-1 (van den Driessche and Watmough 2002). F has the gains of infected by flows that use
/// up no infected, and V has every other change to them.
inline double reproduction_number(const ModelOutline& outline) {
  const ModelFacts& model = outline.problem->model;
  const std::vector<std::size_t>& infected = model.roles.infected;
  if (infected.empty()) refuse("R0 needs the infected states; name them in the model, as in POMP_INFECTED(E, I)");
  if (outline.flows.empty()) refuse("R0 needs a process that is stated as flows");
  const std::size_t n = infected.size();
  const std::vector<double> free = without_infected(model, outline.state);
  const std::vector<ListedFlow> flows = flows_at(*outline.problem, free, outline.params);
  std::vector<double> gains(n * n), losses(n * n);  // both transposed
  for (std::size_t j = 0; j < n; ++j) {
    constexpr double few = 0x1p-24;
    const auto with = [&](double amount) {
      std::vector<double> state = free;
      state[infected[j]] = amount;
      std::vector<ListedFlow> found = flows_at(*outline.problem, state, outline.params);
      if (found.size() != flows.size()) refuse("R0 needs the same flows to be stated with and without infection");
      return found;
    };
    const std::vector<ListedFlow> once = with(few), twice = with(2 * few);
    for (std::size_t f = 0; f < flows.size(); ++f) {
      const double slope = (4 * once[f].flux - twice[f].flux - 3 * flows[f].flux) / (2 * few);
      std::vector<double> change(model.states.size());
      for (const auto& [state, count] : flows[f].used) change[state] -= count;
      for (const auto& [state, count] : flows[f].made) change[state] += count;
      const bool is_new = std::none_of(infected.begin(), infected.end(), [&](std::size_t i) { return change[i] < 0; });
      for (std::size_t i = 0; i < n; ++i)
        (is_new ? gains : losses)[j * n + i] += (is_new ? slope : -slope) * change[infected[i]];
    }
  }
  // Each row of F times the inverse of V.
  const LinearSystem system(losses, n);
  std::vector<double> generations(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) generations[i * n + j] = gains[j * n + i];
    system.solve(&generations[i * n]);
  }
  const double radius = spectral_radius(generations, n);
  if (!std::isfinite(radius))
    refuse("R0 is not finite: some of the infected never leave, or a rate is not finite without them");
  return radius;
}

}  // namespace pomp::detail::inline POMP_ABI
