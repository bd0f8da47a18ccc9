// One SIMD register, and the few operations on it that xsimd lacks or spells differently from
// version to version.
#pragma once

#include <pomp/base/intrinsics.hpp>

#if __has_include(<xsimd/xsimd.hpp>)
#include <xsimd/xsimd.hpp>
#else
#error "pomp needs xsimd. On Debian: sudo apt-get install libxsimd-dev"
#endif

#include <cstddef>
#include <cstdint>

#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// xsimd's class for one register of doubles.
using Batch = xsimd::batch<double>;
using RegisterMask = xsimd::batch_bool<double>;

// Values are held as bare vectors: a class around each would double the compiler's work on every
// formula.
using Register [[gnu::vector_size(sizeof(Batch))]] = double;
using RegisterWords [[gnu::vector_size(sizeof(Batch))]] = std::uint64_t;

POMP_INLINE Batch as_batch(Register x) { return {reinterpret_cast<Batch::register_type>(x)}; }
POMP_INLINE Register as_register(Batch x) { return reinterpret_cast<Register>(x.data); }
/// x in every element. Subtracting zero, unlike adding it, keeps the sign of -0.
POMP_INLINE Register register_of(double x) { return x - Register{}; }
POMP_INLINE RegisterWords register_to_bits(Register x) {
  return reinterpret_cast<RegisterWords>(x);
}
POMP_INLINE Register register_from_bits(RegisterWords x) { return reinterpret_cast<Register>(x); }

POMP_INLINE Register register_select(RegisterMask mask, Register yes, Register no) {
  return as_register(xsimd::select(mask, as_batch(yes), as_batch(no)));
}
POMP_INLINE Register register_abs(Register x) { return as_register(xsimd::abs(as_batch(x))); }
POMP_INLINE Register register_sqrt(Register x) { return as_register(xsimd::sqrt(as_batch(x))); }

#if defined(__AVX512F__) || defined(__FMA__) || defined(__aarch64__)
inline constexpr bool has_fused_multiply_add = true;
#else
inline constexpr bool has_fused_multiply_add = false;
#endif

POMP_INLINE Register register_multiply_add(Register a, Register b, Register c) {
#if defined(__AVX512F__)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__FMA__)
  return _mm256_fmadd_pd(a, b, c);
#elif defined(__aarch64__)
  return vfmaq_f64(c, a, b);
#else
  return a * b + c;
#endif
}

// As std::min and std::max, also for NaN and signed zeros, so that lanes and plain doubles agree.
POMP_INLINE Register register_min(Register a, Register b) { return b < a ? b : a; }
POMP_INLINE Register register_max(Register a, Register b) { return a < b ? b : a; }

/// To the nearest whole number, and from a half to the even one.
POMP_INLINE Register register_round(Register x) {
#if defined(__SSE4_1__)
  return as_register(xsimd::nearbyint(as_batch(x)));
#elif defined(__aarch64__)
  return vrndnq_f64(x);
#else
  // Doubles from 2^52 up are whole, so adding that much rounds the fraction away.
  const Register size = register_abs(x);
  const RegisterWords sign = register_to_bits(x) ^ register_to_bits(size);
  return size < 0x1p52 ? register_from_bits(register_to_bits((size + 0x1p52) - 0x1p52) | sign) : x;
#endif
}

POMP_INLINE Register register_floor(Register x) {
#if defined(__SSE4_1__)
  return as_register(xsimd::floor(as_batch(x)));
#else
  const Register nearest = register_round(x);
  return nearest > x ? nearest - 1.0 : nearest;
#endif
}

/// Bit i is set where the mask holds in element i.
POMP_INLINE std::uint32_t register_mask_bits(RegisterMask mask) {
#if defined(__AVX512F__)
  return mask.data;
#elif defined(__AVX__)
  return static_cast<std::uint32_t>(_mm256_movemask_pd(mask));
#elif defined(__SSE2__)
  return static_cast<std::uint32_t>(_mm_movemask_pd(mask));
#else
  return static_cast<std::uint32_t>((vgetq_lane_u64(mask, 0) & 1U) |
                                    (vgetq_lane_u64(mask, 1) & 2U));
#endif
}

/// Whether any word has its top bit set, which for a double is its sign.
POMP_INLINE bool register_any_top_bit(RegisterWords words) {
#if defined(__AVX512F__)
  return _mm512_cmplt_epi64_mask(reinterpret_cast<__m512i>(words), _mm512_setzero_si512()) != 0;
#elif defined(__SSE2__)
  return register_mask_bits(as_batch(register_from_bits(words)).data) != 0;
#else
  return ((words[0] | words[1]) >> 63U) != 0;
#endif
}

}  // namespace pomp::detail::inline POMP_ABI
