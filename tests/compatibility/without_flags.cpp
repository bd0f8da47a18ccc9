#include "mixed_flags.hpp"

double survivors_without_flags() { return survivors(); }
