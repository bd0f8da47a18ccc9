// A periodic B-spline basis, with which a model can give a rate a seasonal shape.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include <pomp/base/message.hpp>

namespace pomp {

/// N periodic B-splines at time t, in the order of R pomp's periodic_bspline_basis. They sum to 1.
/// For an odd degree, element k peaks at k * period / N. For an even one from 2 up, it peaks half a
/// knot earlier.
template <std::size_t N>
std::array<double, N> periodic_bspline(double t, double period = 1, int degree = 3) {
  static_assert(N > 0, "periodic_bspline needs at least one basis function");
  if (degree < 0 || static_cast<std::size_t>(degree) > N) {
    detail::refuse(
        "periodic_bspline: the degree is {}, but must be from 0 to the number of functions, {}",
        degree, N);
  }
  if (!(period > 0) || !std::isfinite(period) || !std::isfinite(t)) {
    detail::refuse(
        "periodic_bspline: the time is {} and the period {}, but both must be finite and the "
        "period positive",
        t, period);
  }

  // The time lies this fraction of the way from one knot to the next.
  const double phase = std::fmod(t, period) / period;
  const double position = (phase < 0 ? phase + 1 : phase) * N;
  const auto knot = static_cast<std::size_t>(position);
  const double fraction = position - static_cast<double>(knot);

  // piece[j] is the spline that began j knots ago; each pass raises the degree by Cox and de Boor's
  // recurrence.
  const auto last = static_cast<std::size_t>(degree);
  std::array<double, N + 1> piece{1};
  for (std::size_t d = 1; d <= last; ++d) {
    double previous = 0;
    for (std::size_t j = 0; j <= d; ++j) {
      const double x = fraction + static_cast<double>(j);
      const double current = piece[j];
      piece[j] =
          (x * current + (static_cast<double>(d + 1) - x) * previous) / static_cast<double>(d);
      previous = current;
    }
  }

  // The spline that began last peaks about half its length ahead, and takes its index from there.
  const std::size_t newest = knot + (last == 0 ? 0 : last / 2 + 1);
  std::array<double, N> basis{};
  for (std::size_t j = 0; j <= last; ++j) basis[(newest + N - j) % N] += piece[j];
  return basis;
}

}  // namespace pomp
