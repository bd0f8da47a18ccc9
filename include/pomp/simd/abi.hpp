// The macros that depend on the compiler's flags, and the refusal of flags that break IEEE
// arithmetic.
//
// Whatever depends on the instruction set or on OpenMP lives in the inline namespace POMP_ABI,
// which is named after them, so that files compiled with different flags can share a program
// without breaking the one-definition rule.
#pragma once

#include <pomp/platform/system.hpp>

#if defined(__AVX512F__)
#define POMP_ISA avx512
#elif defined(__AVX2__) && defined(__FMA__)
#define POMP_ISA avx2_fma
#elif defined(__AVX2__)
#define POMP_ISA avx2
#elif defined(__AVX__) && defined(__FMA__)
#define POMP_ISA avx_fma
#elif defined(__AVX__)
#define POMP_ISA avx
#elif defined(__SSE4_1__)
#define POMP_ISA sse4
#elif defined(__SSE2__)
#define POMP_ISA sse2
#elif defined(__aarch64__)
#define POMP_ISA neon
#else
#error "pomp needs an x86-64 or AArch64 processor"
#endif

#define POMP_JOIN_EXPANDED(a, b) a##b
#define POMP_JOIN(a, b) POMP_JOIN_EXPANDED(a, b)

#ifdef _OPENMP
#define POMP_ABI POMP_JOIN(POMP_ISA, _threads)
#else
#define POMP_ABI POMP_JOIN(POMP_ISA, _pool)
#endif

// The compiler shows the user one line, so neither message may be broken across two.
// clang-format off
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "pomp's samplers and checks need IEEE arithmetic: compile without -ffast-math, -Ofast and -funsafe-math-optimizations"
#elif defined(__clang__) && defined(__x86_64__)
// Clang has no macro for those options, but refuses this pragma under them, and shows its line.
#pragma float_control(except, on, push)  // pomp needs IEEE arithmetic: compile without -funsafe-math-optimizations
#pragma float_control(pop)
#endif
// clang-format on

// Lanes stay in registers only when every small operation on them is inlined.
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)
#define POMP_INLINE [[gnu::always_inline]] inline
#define POMP_INLINE_LAMBDA __attribute__((always_inline))
#else
#define POMP_INLINE inline
#define POMP_INLINE_LAMBDA
#endif

// Makes any use of a function an error with this message, at the line that uses it.
#if __has_attribute(unavailable)
#define POMP_MISUSE(message) __attribute__((unavailable(message)))
#else
#define POMP_MISUSE(message) __attribute__((error(message)))
#endif

// A routine on lanes that is compiled once, however many call it.
#define POMP_KERNEL [[gnu::noinline]] inline
