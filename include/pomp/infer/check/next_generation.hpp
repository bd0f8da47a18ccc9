// The next-generation matrix of a model's flows (van den Driessche and Watmough 2002).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include <pomp/base/linear_system.hpp>
#include <pomp/infer/check/infection_routes.hpp>

namespace pomp::detail::inline POMP_ABI {

/// By Gelfand's formula: it is the limit of the k-th root of the norm of the k-th power. The n by n
/// matrix is squared again and again, and scaled each time so that it cannot overflow.
inline double spectral_radius(std::vector<double> matrix, std::size_t n) {
  // Further terms would be below the precision of a double.
  constexpr int squarings = 60;
  double log_radius = 0;
  double inverse_power = 1;
  for (int round = 0; round < squarings; ++round) {
    double norm = 0;
    for (const double entry : matrix) norm += std::abs(entry);
    if (norm == 0) return 0;
    log_radius += inverse_power * std::log(norm);
    for (double& entry : matrix) entry /= norm;
    std::vector<double> square(n * n);
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        if (matrix[i * n + j] == 0) continue;
        for (std::size_t k = 0; k < n; ++k) {
          square[i * n + k] += matrix[i * n + j] * matrix[j * n + k];
        }
      }
    }
    matrix = std::move(square);
    inverse_power /= 2;
  }
  return std::exp(log_radius);
}

/// How the flows are made linear in the infected.
struct Linearisation {
  /// The infected that are added to find a slope. A power of 2 can be divided by exactly.
  double step = 0x1p-24;
  /// Whether the slope is the mean over that step, and not the derivative at 0.
  bool is_secant = false;
  /// If above 0, a case leaves a state only at the end of a step of this length.
  double dt = 0;
};

/// F V^-1, at a state without infection. F has the new cases, and V has every other change to the
/// infected, as a loss.
class NextGeneration {
 public:
  NextGeneration(const HeldFlows& flows, const InfectionRoutes& routes,
                 const std::vector<double>& state, const Linearisation& how)
      : n_(routes.infected().size()), matrix_(n_ * n_) {
    const std::vector<std::size_t>& infected = routes.infected();
    std::vector<std::size_t> place(state.size());
    for (std::size_t i = 0; i < n_; ++i) place[infected[i]] = i;
    const std::vector<double> usual = flows.fluxes(state);
    std::vector<double> losses_transposed(n_ * n_);
    for (std::size_t j = 0; j < n_; ++j) {
      std::vector<double> slopes = slopes_by(flows, state, usual, infected[j], how);
      if (how.dt > 0) slow_exits(flows, infected[j], how.dt, slopes);
      for (std::size_t f = 0; f < flows.size(); ++f) {
        if (slopes[f] == 0) continue;
        for (const auto& [changed, count] : flows.changes(f)) {
          if (!routes.is_infected()[changed]) continue;
          if (count > 0 && routes.makes_cases(f, changed)) {
            matrix_[place[changed] * n_ + j] += slopes[f] * count;
          } else {
            losses_transposed[j * n_ + place[changed]] -= slopes[f] * count;
          }
        }
      }
    }
    // Solving with the transpose of V multiplies a row by the inverse of V.
    const LinearSystem system(losses_transposed, n_);
    for (std::size_t i = 0; i < n_; ++i) system.solve(&matrix_[i * n_]);
    std::vector<double> stays(n_, 1);
    system.solve(stays.data());
    dies_out_ = std::none_of(stays.begin(), stays.end(), [](double stay) { return stay < 0; });
    radius_ = spectral_radius(matrix_, n_);
  }

  double radius() const { return radius_; }

  /// Whether the infection would die out if there were no new cases.
  bool dies_out() const { return dies_out_; }

  /// How many kinds of case must follow each other before the first comes again. This is the
  /// greatest common divisor of the lengths of the cycles among them.
  int stages() const {
    constexpr double negligible = 1e-6;
    StateGraph gives(n_);
    for (std::size_t entry = 0; entry < n_ * n_; ++entry) {
      if (matrix_[entry] > negligible * radius_) gives[entry % n_].push_back(entry / n_);
    }
    const StateGraph comes_from = reversed(gives);
    std::vector<std::optional<int>> generation(n_);
    int divisor = 0;
    for (std::size_t first = 0; first < n_; ++first) {
      if (generation[first]) continue;
      std::vector<bool> is_first(n_);
      is_first[first] = true;
      const std::vector<bool> leads_back = reached_from(is_first, comes_from);
      generation[first] = 0;
      std::vector<std::size_t> found{first};
      for (std::size_t k = 0; k < found.size(); ++k) {
        const int next = *generation[found[k]] + 1;
        for (const std::size_t to : gives[found[k]]) {
          if (!leads_back[to]) continue;
          if (!generation[to]) {
            generation[to] = next;
            found.push_back(to);
          }
          divisor = std::gcd(divisor, next - *generation[to]);
        }
      }
    }
    return std::max(divisor, 1);
  }

 private:
  /// A state cannot go below 0, so a derivative is the one-sided difference of second order.
  static std::vector<double> slopes_by(const HeldFlows& flows, const std::vector<double>& state,
                                       const std::vector<double>& usual, std::size_t infected,
                                       const Linearisation& how) {
    std::vector<double> slopes = flows.secants(state, usual, infected, how.step);
    if (how.is_secant) return slopes;
    const std::vector<double> wider = flows.secants(state, usual, infected, 2 * how.step);
    for (std::size_t f = 0; f < slopes.size(); ++f) slopes[f] = 2 * slopes[f] - wider[f];
    return slopes;
  }

  /// With exits of total rate r, the share 1 - exp(-r dt) leaves in a step, and not r dt.
  static void slow_exits(const HeldFlows& flows, std::size_t source, double dt,
                         std::vector<double>& slopes) {
    std::vector<std::size_t> exits;
    double rate = 0;
    for (std::size_t f = 0; f < flows.size(); ++f) {
      for (const auto& [state, count] : flows.changes(f)) {
        if (state != source || count > 0) continue;
        exits.push_back(f);
        rate += slopes[f];
      }
    }
    if (!(rate > 0)) return;
    for (const std::size_t f : exits) slopes[f] *= -std::expm1(-rate * dt) / (rate * dt);
  }

  std::size_t n_;
  /// By rows.
  std::vector<double> matrix_;
  double radius_;
  bool dies_out_;
};

}  // namespace pomp::detail::inline POMP_ABI
