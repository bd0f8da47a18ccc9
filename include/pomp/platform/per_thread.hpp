// An object of which each thread has its own.
#pragma once

#ifdef _WIN32
#include <pthread.h>
#endif

namespace pomp::detail {

/// This thread's T, made at its first use and destroyed with the thread. Uses of one type that must
/// not share an object differ in `Tag`.
template <class T, class Tag = T>
T& per_thread() {
#ifdef _WIN32
  // MinGW frees the storage of a thread_local before it runs the destructor (GCC bug 80816).
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    ::pthread_key_create(&made, [](void* own) { delete static_cast<T*>(own); });
    return made;
  }();
  T* own = static_cast<T*>(::pthread_getspecific(key));
  if (own == nullptr) {
    own = new T();
    ::pthread_setspecific(key, own);
  }
  return *own;
#else
  thread_local T own;
  return own;
#endif
}

}  // namespace pomp::detail
