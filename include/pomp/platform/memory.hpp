// How much memory there is, and large arrays that are quick to fill.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <string_view>

#include <pomp/base/message.hpp>
#include <pomp/platform/cgroup.hpp>

#ifdef _WIN32
#include <malloc.h>

#include <pomp/platform/windows_calls.hpp>
#else
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace pomp::detail {

#ifdef _WIN32
inline double machine_memory() {
  windows::MemoryStatus status;
  windows::get_memory_status(&status);
  return static_cast<double>(status.physical);
}
inline void* allocate_aligned(std::size_t alignment, std::size_t bytes) {
  return ::_aligned_malloc(bytes, alignment);
}
inline void free_aligned(void* data) { ::_aligned_free(data); }
#else
inline double machine_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}
inline void* allocate_aligned(std::size_t alignment, std::size_t bytes) {
  return std::aligned_alloc(alignment, bytes);
}
inline void free_aligned(void* data) { std::free(data); }
#endif

/// Three quarters of the memory that the process may use. It is checked beforehand because the
/// system, when it runs out, kills a process and does not refuse it.
inline double memory_limit() { return 0.75 * std::min(machine_memory(), cgroup_limits().bytes); }

/// Refuses a need for more than the limit. `what` names the need, and `instead` is the remedy.
inline void require_memory(double bytes, std::string_view what, std::string_view instead) {
  // A need this small is granted without asking the system.
  constexpr double always_there = 1e7;
  if (bytes <= always_there || bytes <= memory_limit()) return;
  refuse(
      "{} would need {:.3} GB, over the limit of {:.3} GB (three quarters of the memory at hand); "
      "{}",
      what, bytes / 1e9, memory_limit() / 1e9, instead);
}

/// The size of a huge page of Linux on x86-64.
inline constexpr std::size_t huge_page = std::size_t{2} << 20U;

/// Asks for huge pages for as much of a range as they fit. Touching ordinary pages for the first
/// time can cost more than the simulation that fills them.
inline void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) {
    madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

/// Aligned storage for plain numbers, left unwritten.
template <class T>
class Buffer {
 public:
  Buffer() = default;

  explicit Buffer(std::size_t count) {
    constexpr std::size_t cache_line = 64;
    const std::size_t alignment = count * sizeof(T) >= huge_page / 2 ? huge_page : cache_line;
    // aligned_alloc needs a positive multiple of the alignment.
    const std::size_t bytes = (count * sizeof(T) / alignment + 1) * alignment;
    data_.reset(static_cast<T*>(allocate_aligned(alignment, bytes)));
    if (!data_) {
      throw RunError(message(
          "out of memory for {:.3} GB; use fewer replicates or particles, or stream the results",
          static_cast<double>(bytes) / 1e9));
    }
    ask_for_huge_pages(data_.get(), bytes);
  }

  T* data() const { return data_.get(); }
  T& operator[](std::size_t i) const { return data_.get()[i]; }

 private:
  struct Free {
    void operator()(T* data) const { free_aligned(data); }
  };
  std::unique_ptr<T, Free> data_;
};

}  // namespace pomp::detail
