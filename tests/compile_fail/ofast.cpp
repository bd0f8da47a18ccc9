// expect: IEEE arithmetic
// flags: -Ofast -fno-finite-math-only
#include <pomp/simd/abi.hpp>
