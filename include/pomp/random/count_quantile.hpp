// Exact binomial and Poisson quantiles, for any mean.
//
// This chooses between the search of count_search.hpp and the expansion of count_expansion.hpp, and
// settles what neither can. The expansion answers only where it is sure, and the search has the
// last word wherever it applies, so the choice never shows in a result. The depth of a law is -log
// P(0), which for a Poisson law is its mean.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <pomp/random/count_expansion.hpp>
#include <pomp/random/count_search.hpp>
#include <pomp/random/saddle_point.hpp>
#include <pomp/random/standard_normal.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Binomial(n, p) with p <= 1/2, or Poisson(mean) with an infinite n and p = 0.
template <class T>
struct CountLaw {
  T n;
  T p;
  T mean;
};

/// The exact quantile, from sums over the nearer tail that start at `k`.
inline double quantile_by_tail_sums(double u, double k, const CountLaw<double>& law,
                                    const Recurrence<double>& steps) {
  // A term below this share of a sum of doubles cannot change it.
  constexpr double negligible = 1e-17;
  const double outward = u < 0.5 ? -1 : 1;
  const double target = std::min(u, 1 - u);
  // P(from + direction) / P(from)
  const auto ratio = [&](double from, double direction) {
    const double upper = std::max(from, from + direction);
    if (upper == 0 || upper > law.n) return 0.0;
    const double rise = steps.lead - upper * steps.odds;
    return direction > 0 ? rise / upper : upper / rise;
  };
  double mass = 0;    // The probability of k.
  double beyond = 0;  // That of all the counts further out.
  // Move outward until less than the target lies beyond k.
  while (true) {
    mass = pomp::exp(law.n == infinity ? log_poisson(k, law.mean)
                                       : log_binomial(k, law.n, law.p, 1 - law.p));
    beyond = 0;
    double at = k;
    double term = mass;
    while (term > negligible * beyond) {
      term *= ratio(at, outward);
      beyond += term;
      at += outward;
    }
    if (beyond < target) break;
    k += outward;
  }
  // Then move inward until the tail, with k, reaches the target.
  while (beyond + mass < target) {
    beyond += mass;
    mass *= ratio(k, -outward);
    k -= outward;
  }
  return k;
}

/// Past this spread the expansion is closer than any sum of doubles could come.
inline constexpr double exact_sd = 3e4;

/// The exact quantile in one lane, for which the quick methods on lanes were not sure.
[[gnu::noinline]] inline double settle_quantile(double u, const CountLaw<double>& law,
                                                const Recurrence<double>& steps) {
  if (steps.log_zero >= -searchable_depth && u < searchable_uniform) {
    return search_from_zero(u, steps);
  }
  const double whole = std::floor(law.mean);
  if (steps.log_zero >= -searchable_depth) return quantile_by_tail_sums(u, whole, law, steps);

  // Counting from the whole part of the mean keeps the fraction accurate up to 2^53.
  const Expansion<double> expansion(normal_quantile(u), law.mean, law.p);
  const double x =
      (law.n == infinity ? law.mean - whole : std::fma(law.n, law.p, -whole)) + expansion.offset;
  constexpr double offset_error = 4e-15;  // Twice the relative error of normal_quantile.
  const double rounding = offset_error * std::abs(expansion.offset);
  const bool sure = expansion.sd * expansion.sd > all_tails_variance &&
                    std::abs(x - std::nearbyint(x)) > expansion.error + rounding;
  const double guess = whole + std::floor(x);
  if (sure || expansion.sd > exact_sd) return guess;
  return quantile_by_tail_sums(u, std::clamp(guess, 0.0, law.n), law, steps);
}

/// The quantile where some lanes are too deep to search. Small laws are searched and large ones
/// expanded, and then each lane that is still in doubt is settled alone.
template <class T>
POMP_KERNEL T quantile_of_mixed_sizes(const T& u, const Recurrence<T>& steps,
                                      const CountLaw<T>& law) {
  const auto small = steps.log_zero >= -expandable_depth && u < searchable_uniform;
  const T depth = tail_depth(u);
  const T mean = pomp::max(law.mean, 1.0);
  const Expansion<T> expansion(coarse_normal_quantile(u, depth), mean, law.p);
  const T x = mean + expansion.offset;
  constexpr double mean_error = 1e-15;  // A few roundings, relative to the mean.
  const T tolerance = multiply_add(expansion.sd, 2 * coarse_quantile_error,
                                   multiply_add(mean, mean_error, expansion.error));
  const auto sure = small || (depth <= central_depth && pomp::abs(x - pomp::round(x)) > tolerance);

  T result = pomp::where(small, 0.0, pomp::floor(x));
  if (any(small && steps.log_zero < 0.0)) {
    result +=
        search_from_zero<T>(pomp::where(small, u, 0.0), {pomp::where(small, steps.log_zero, 0.0),
                                                         pomp::where(small, steps.lead, 0.0),
                                                         pomp::where(small, steps.odds, 0.0)});
  }
  for (std::uint32_t open = lane_bits(!sure); open != 0; open &= open - 1) {
    const std::size_t i = lowest_lane(open);
    set_lane(result, i,
             settle_quantile(lane(u, i), {lane(law.n, i), lane(law.p, i), lane(law.mean, i)},
                             {lane(steps.log_zero, i), lane(steps.lead, i), lane(steps.odds, i)}));
  }
  return result;
}

/// Searching every lane is the quicker way while none is deeper than this.
inline constexpr double quick_search_depth = 32;

/// The least k with P(X <= k) >= u. `law` makes the CountLaw, which small means do not need.
template <class T, class MakeLaw>
POMP_INLINE T count_quantile(const T& u, const Recurrence<T>& steps, MakeLaw law) {
  if (all(steps.log_zero >= -quick_search_depth && u < searchable_uniform)) {
    return search_from_zero(u, steps);
  }
  return quantile_of_mixed_sizes<T>(u, steps, law());
}

}  // namespace pomp::detail::inline POMP_ABI
