// The quantile and the tails of the standard normal distribution.
//
// The quantile is (2u - 1) times a smooth function of the depth -log(4u(1 - u)), as in Giles
// (2011), "Approximating the erfinv function". The polynomials are Chebyshev fits.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

inline constexpr double root_two_pi = 2.5066282746310007;
inline constexpr double log_root_two_pi = 0.9189385332046728;

/// The polynomials cover depths up to this one, that is |z| < 3.76.
inline constexpr double central_depth = 8;

/// How far u lies in either tail: 0 at u = 1/2, and about z^2 / 2 far out.
template <class T>
POMP_INLINE T tail_depth(const T& u) {
  return -log_normal_number(4.0 * u * (1.0 - u));
}

/// The greatest absolute error of coarse_normal_quantile.
inline constexpr double coarse_quantile_error = 5e-9;

/// A quicker quantile, for depth = tail_depth(u) up to central_depth.
template <class T>
POMP_INLINE T coarse_normal_quantile(const T& u, const T& depth) {
  constexpr std::array terms{
      2.628710626453491,       0.3229422930104973,     -0.01021209759699677,
      -0.0002884598463435742,  0.00016809491331219495, -2.1941823645417923e-05,
      6.972089083319422e-07,   2.506627070290917e-07,  -4.899804756797377e-08,
      2.6275623781249216e-09,  5.816162405271672e-10,  -1.0455867419371143e-10,
      -1.5187621445188057e-12, 1.0106258929355589e-12};
  return multiply_add(u, 2.0, -1.0) * polynomial(depth - 4.0, terms);
}

/// P(Z > z) * exp(z^2 / 2) for z >= 0, to a relative 3e-15.
template <class T>
POMP_KERNEL T scaled_normal_tail(const T& z) {
  constexpr std::array terms{
      0.769193049750063,      -0.6653825028900568,    0.49530561596998063,
      -0.31353315667128584,   0.16502036617018967,    -0.06911863870695671,
      0.02079506680331947,    -0.002993376760347635,  -0.0007978694284287862,
      0.0005448989774454366,  -5.937558516344092e-05, -4.9762364675076814e-05,
      1.66808435196405e-05,   3.979457180792064e-06,  -2.768861633372952e-06,
      -3.337060350836233e-07, 4.334561019475896e-07,  3.875330922438858e-08,
      -6.740161179773142e-08, -7.068045654003209e-09, 9.268659037032018e-09,
      1.3221029627910637e-09, -7.842796363645234e-10, -1.4191921893751352e-10};
  const T scale = 1.0 / (z + 5.0);
  return scale * polynomial(multiply_add(scale, -10.0, 1.0), terms);
}

/// The quantile beyond central_depth, by Newton's method on the logarithm of the tail. It starts
/// from the asymptotic root.
[[gnu::noinline]] inline double far_normal_quantile(double u) {
  constexpr int newton_steps = 4;  // Enough for the accuracy that normal_quantile states.
  const double target = pomp::log(pomp::min(u, 1 - u));
  double z = std::sqrt(-2 * (target + log_root_two_pi) - pomp::log(-2 * target));
  for (int iteration = 0; iteration < newton_steps; ++iteration) {
    const double scaled = scaled_normal_tail(z);
    z += (pomp::log(scaled) - z * z / 2 - target) * scaled * root_two_pi;
  }
  return u < 0.5 ? -z : z;
}

/// The quantile for u in (0, 1), to a relative 2e-15.
template <class T>
POMP_KERNEL T normal_quantile(const T& u) {
  constexpr std::array terms{
      2.62871063025005,        0.3229422930360021,     -0.01021212091859343,
      -0.00028845999349683403, 0.00016811858163257685, -2.194172307961874e-05,
      6.880749433122009e-07,   2.506604806171817e-07,  -4.728631073494233e-08,
      2.61636774055442e-09,    4.1153640581243433e-10, -1.0148869635535362e-10,
      7.410963843559193e-12,   6.588676276014874e-13,  -2.17121731802343e-13,
      1.9494510471505252e-14,  8.913039933818335e-16,  -4.653062780288047e-16,
      5.4291563191165646e-17,  9.758752200107205e-19,  -1.2920421178977216e-18,
      1.2654828391722395e-19,  1.2671863472580241e-20, -2.5068332984205593e-21,
      -4.481542385501108e-23,  1.7743875703819717e-23};
  const T depth = tail_depth(u);
  T z = multiply_add(u, 2.0, -1.0) * polynomial(depth - 4.0, terms);
  for (std::uint32_t far = lane_bits(depth > central_depth); far != 0; far &= far - 1) {
    set_lane(z, lowest_lane(far), far_normal_quantile(lane(u, lowest_lane(far))));
  }
  return z;
}

/// log P(low < Z < high) for low < high, however far out. Either end may be infinite.
template <class T>
POMP_KERNEL T log_normal_mass(const T& low, const T& high) {
  // By symmetry, the interval can be made to lie mostly above 0.
  const auto reflect = low < -high;
  const T near = pomp::where(reflect, -high, low);
  const T far = pomp::where(reflect, -low, high);
  const T near_tail = scaled_normal_tail(pomp::abs(near));
  const T far_tail = scaled_normal_tail(far);
  const T near_exponent = -0.5 * near * near;
  // An interval wholly above 0 has exp(near_exponent) taken out of its mass, lest that underflow.
  const auto one_sided = near > 0.0;
  const T far_part = far_tail * pomp::exp(pomp::where(one_sided, 0.5 * (near - far) * (near + far),
                                                      -0.5 * far * far));
  const T mass =
      pomp::where(one_sided, near_tail,
                  1.0 - near_tail * pomp::exp(pomp::where(one_sided, 0.0, near_exponent))) -
      far_part;
  return pomp::where(near < infinity,
                     pomp::where(one_sided, near_exponent, 0.0) + pomp::log(pomp::max(mass, 0.0)),
                     -infinity);
}

}  // namespace pomp::detail::inline POMP_ABI
