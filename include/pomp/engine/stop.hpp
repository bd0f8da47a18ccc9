#pragma once

#include <atomic>

namespace pomp::detail {

/// Ends a run that was asked to stop. It is no std::exception, so that nothing takes it for a failure of the model.
struct Stopped {};

/// Set by whoever may stop this thread's run from another thread. Parallel loops hand it to their threads.
inline thread_local const std::atomic<bool>* stop_request = nullptr;

inline void stop_if_asked() {
  if (stop_request != nullptr && stop_request->load(std::memory_order_relaxed)) throw Stopped{};
}

}  // namespace pomp::detail
