// Includes the processor's intrinsics before Eigen and xsimd do, to silence the warnings that g++
// 12 wrongly gives inside its own AVX-512 header (GCC bug 105593).
#pragma once

#if defined(__AVX512F__) && !defined(__clang__) && __GNUC__ < 13
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
