// Chooses the seed of a run for which the user gave none.
#pragma once

#include <cstdint>
#include <optional>

#include <pomp/parallel/team.hpp>
#include <pomp/platform/process.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A fresh seed has at most twelve digits, which are few enough to copy and to store in a double.
inline constexpr std::uint64_t fresh_seed_limit = 1'000'000'000'000;

/// The given seed, or a fresh one that is the same on every rank of the team.
[[gnu::cold]] inline std::uint64_t settle_seed(const std::optional<std::uint64_t>& given,
                                               const Team& team = {}) {
  if (given) return *given;
  const std::uint64_t nanoseconds = clock_nanoseconds();
  // The process, and an address on the thread's stack, tell apart runs that start together.
  const std::uint64_t caller = process_id() ^ reinterpret_cast<std::uintptr_t>(&nanoseconds);
  std::uint64_t fresh = derive_seed(nanoseconds, caller);
  if (team.size() > 1) ranks_of(team).agree(fresh);
  return fresh % fresh_seed_limit;
}

}  // namespace pomp::detail::inline POMP_ABI
