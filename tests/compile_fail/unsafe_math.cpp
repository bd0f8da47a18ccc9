// expect: IEEE arithmetic
// flags: -funsafe-math-optimizations
#include <pomp/simd/abi.hpp>
