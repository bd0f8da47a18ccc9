// Room on the stacks of threads, for a model whose state is large.
#pragma once

#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstddef>

namespace pomp::detail {

/// Lets the main thread's stack, and that of each thread started from now on, grow to this size,
/// as far as the system allows. Nothing is lowered, and memory is taken only as it is used.
[[gnu::cold]] inline void allow_stacks_of(std::size_t bytes) {
  rlimit limit{};
  if (::getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < bytes) {
    limit.rlim_cur = std::min<rlim_t>(bytes, limit.rlim_max);
    ::setrlimit(RLIMIT_STACK, &limit);
  }
#ifdef __GLIBC__
  // Under `ulimit -s unlimited`, which clusters often set, other threads get only 2 MB.
  pthread_attr_t defaults;
  if (::pthread_getattr_default_np(&defaults) != 0) return;
  std::size_t present = 0;
  if (::pthread_attr_getstacksize(&defaults, &present) == 0 && present < bytes &&
      ::pthread_attr_setstacksize(&defaults, bytes) == 0) {
    ::pthread_setattr_default_np(&defaults);
  }
  ::pthread_attr_destroy(&defaults);
#endif
}

}  // namespace pomp::detail
