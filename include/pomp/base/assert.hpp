// POMP_ASSERT states what the library's own code relies on. Bad input is refused instead.
//
// Assertions are on in every build, since a wrong answer is worse than a stop. So they stay out of
// loops over lanes, particles and steps. A failure throws, which spares a session of R or Python.
#pragma once

#include <stdexcept>
#include <string>

namespace pomp::detail {

[[noreturn, gnu::cold, gnu::noinline]] inline void fail_assertion(const char* condition) {
  throw std::logic_error(std::string("a fault in pomp itself; please report that this is false: ") +
                         condition);
}

}  // namespace pomp::detail

#define POMP_ASSERT(...) \
  (static_cast<bool>(__VA_ARGS__) ? void() : ::pomp::detail::fail_assertion(#__VA_ARGS__))
