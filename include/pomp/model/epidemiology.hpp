// Textbook relations between R0, the age of infection and the final size of an epidemic.
#pragma once

#include <cmath>

#include <pomp/base/message.hpp>

namespace pomp {

/// R0 = L / A for an endemic infection that gives lifelong immunity. Both ages are in the same unit
/// of time.
inline double r0_from_ages(double lifespan, double mean_age_of_infection) {
  if (!(lifespan > 0 && std::isfinite(lifespan))) {
    detail::refuse("r0_from_ages: the lifespan is {}; it must be positive and finite", lifespan);
  }
  if (!(mean_age_of_infection > 0 && mean_age_of_infection <= lifespan)) {
    detail::refuse(
        "r0_from_ages: the mean age of infection is {}; it must be positive and at most the "
        "lifespan, {}",
        mean_age_of_infection, lifespan);
  }
  return lifespan / mean_age_of_infection;
}

/// R0 = -log(1 - f) / f, where an epidemic infects the fraction f of a closed, wholly susceptible
/// population.
inline double r0_from_final_size(double f) {
  if (!(f > 0 && f < 1)) {
    detail::refuse(
        "r0_from_final_size: the fraction infected is {}; it must lie strictly between 0 and 1", f);
  }
  return -std::log1p(-f) / f;
}

/// The inverse of r0_from_final_size; 0 if `r0` is at most 1.
inline double final_size(double r0) {
  if (!(r0 >= 0 && std::isfinite(r0))) {
    detail::refuse("final_size: R0 is {}; it must be finite and not negative", r0);
  }
  if (r0 <= 1) return 0;
  // Bisection, because near R0 = 1 the root merges with the trivial one at 0 and iterations stall.
  double low = 0;
  double high = 1;
  double middle = 0.5;
  while (low < middle && middle < high) {
    if (r0_from_final_size(middle) < r0) {
      low = middle;
    } else {
      high = middle;
    }
    middle = (low + high) / 2;
  }
  return high;
}

}  // namespace pomp
