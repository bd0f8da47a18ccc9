// Binomial and Poisson quantiles for small means, by adding up the probabilities from 0.
#pragma once

#include <array>
#include <cstddef>

#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// P(0) = exp(log_zero), and P(k) / P(k - 1) = lead / k - odds. A Poisson law has odds 0.
template <class T>
struct Recurrence {
  T log_zero;
  T lead;
  T odds;
};

/// The search needs log_zero >= -searchable_depth and u < searchable_uniform. Then the sum passes
/// u, rounding and all, inside the support and before the table of reciprocals ends.
inline constexpr double searchable_depth = 64;
inline constexpr double searchable_uniform = 1 - 0x1p-26;

/// 1 / k, so that the search need not divide.
inline constexpr auto reciprocals = [] {
  std::array<double, 160> table{};
  for (std::size_t k = 1; k < table.size(); ++k) table[k] = 1.0 / static_cast<double>(k);
  return table;
}();

/// The least k with P(X <= k) >= u. It is a kernel because inlining it is slower where there are
/// only 16 registers.
template <class T>
POMP_KERNEL T search_from_zero(const T& u, const Recurrence<T>& law) {
  T mass = exp_moderate(law.log_zero);
  // Negative while the quantile lies ahead, so its sign bit does the counting.
  T surplus = mass - u;
  // Counting in the low bits of 2^52 gives a double without a conversion.
  WordsOf<T> count = to_bits(0x1p52);
  const T minus_odds = -law.odds;
  const auto add_term = [&](double reciprocal) POMP_INLINE_LAMBDA {
    count = count + (to_bits(surplus) >> 63U);
    mass *= multiply_add(law.lead, reciprocal, minus_odds);
    surplus += mass;
  };
  for (std::size_t k = 1; any_top_bit(to_bits(surplus)); k += 4) {
    add_term(reciprocals[k]);
    add_term(reciprocals[k + 1]);
    add_term(reciprocals[k + 2]);
    add_term(reciprocals[k + 3]);
  }
  return from_bits(count) - 0x1p52;
}

}  // namespace pomp::detail::inline POMP_ABI
