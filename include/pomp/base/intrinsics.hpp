#pragma once

// g++ 12 warns, wrongly, inside its own AVX-512 header (GCC bug 105593). This comes before Eigen and xsimd include it.
#if defined(__AVX512F__) && !defined(__clang__) && __GNUC__ < 13
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
