// How one thread stops a run that is going on in others, as Ctrl-C does in R and Python.
#pragma once

#include <atomic>
#include <utility>

namespace pomp::detail {

/// Ends a run that was asked to stop. It is no std::exception, so that nothing takes it for a
/// failure of the model.
struct Stopped {};

/// Set by whoever may stop this thread's run from another thread. Parallel loops hand it to their
/// threads.
inline thread_local const std::atomic<bool>* stop_request = nullptr;

/// Hands a request to code in another shared library, such as a model that R or Python has loaded,
/// which has a `stop_request` of its own.
class StopScope {
 public:
  explicit StopScope(const std::atomic<bool>* request)
      : outer_(std::exchange(stop_request, request)) {}
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope() { stop_request = outer_; }

 private:
  const std::atomic<bool>* outer_;
};

/// Long loops call this now and then.
inline void stop_if_asked() {
  if (stop_request != nullptr && stop_request->load(std::memory_order_relaxed)) throw Stopped{};
}

}  // namespace pomp::detail
