// Room on the stacks of threads, for a model whose state is large.
#pragma once

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include <pomp/base/message.hpp>

#ifdef _WIN32
#include <pomp/platform/windows_calls.hpp>
#else
#include <sys/resource.h>
#endif

namespace pomp::detail {

/// The size of the stack of each Thread that starts from now on. Memory is taken only as it is
/// used.
inline std::atomic<std::size_t> thread_stack_bytes = std::size_t{64} << 20U;

/// Whether a model that needs this much must call allow_stacks_of.
constexpr bool may_overflow_stack(std::size_t bytes) {
#if defined(_WIN32) || defined(__APPLE__)
  return bytes > (std::size_t{1} << 18U);
#else
  return bytes > (std::size_t{1} << 20U);
#endif
}

/// Windows and macOS fix a program's stack when it is linked.
[[gnu::cold]] inline void require_stack(std::size_t needed, std::size_t present,
                                        const char* linker_flag) {
  if (needed <= present) return;
  refuse(
      "this model's state needs a stack of {} bytes, but the program has {}; link it with {} and a "
      "larger size",
      needed, present, linker_flag);
}

#ifdef __GLIBC__
/// Under `ulimit -s unlimited`, which clusters often set, other threads get only 2 MB.
[[gnu::cold]] inline void raise_default_thread_stack(std::size_t bytes) {
  pthread_attr_t defaults;
  if (::pthread_getattr_default_np(&defaults) != 0) return;
  std::size_t present = 0;
  if (::pthread_attr_getstacksize(&defaults, &present) == 0 && present < bytes &&
      ::pthread_attr_setstacksize(&defaults, bytes) == 0) {
    ::pthread_setattr_default_np(&defaults);
  }
  ::pthread_attr_destroy(&defaults);
}
#endif

/// Makes room for a model that needs this much, on this thread and on those started from now on, as
/// far as the system allows. Nothing is lowered.
[[gnu::cold]] inline void allow_stacks_of(std::size_t needed) {
  // With room for the rest of the program, in a size that is whole pages on every system.
  constexpr std::size_t step = std::size_t{2} << 20U;
  const std::size_t bytes = (needed / step + 2) * step;
  thread_stack_bytes = std::max<std::size_t>(thread_stack_bytes, bytes);
#if defined(_WIN32)
  std::uintptr_t low = 0;
  std::uintptr_t high = 0;
  windows::get_stack_limits(&low, &high);
  require_stack(needed, high - low, "-Wl,--stack");
#elif defined(__APPLE__)
  require_stack(needed, ::pthread_get_stacksize_np(::pthread_self()), "-Wl,-stack_size");
#else
  rlimit limit{};
  if (::getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < bytes) {
    limit.rlim_cur = std::min<rlim_t>(bytes, limit.rlim_max);
    ::setrlimit(RLIMIT_STACK, &limit);
  }
#endif
#ifdef __GLIBC__
  raise_default_thread_stack(bytes);
#endif
}

}  // namespace pomp::detail
