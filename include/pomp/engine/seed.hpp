#pragma once

#include <unistd.h>

#include <cstdint>
#include <ctime>
#include <optional>
#include <pomp/engine/team.hpp>
#include <pomp/random/stream.hpp>
#include <string>

namespace pomp::detail::inline POMP_ABI {

/// The given seed, or a fresh one that is short enough to copy and to store in a double.
[[gnu::cold]] inline std::uint64_t settle_seed(const std::optional<std::uint64_t>& given, const Team& team = {}) {
  if (given) return *given;
  std::timespec clock{};
  std::timespec_get(&clock, TIME_UTC);
  const auto ticks = static_cast<std::uint64_t>(clock.tv_sec * 1'000'000'000 + clock.tv_nsec);
  std::uint64_t fresh =
      derive_seed(ticks, static_cast<std::uint64_t>(getpid()) ^ reinterpret_cast<std::uintptr_t>(&ticks));
  if (team.size() > 1) ranks_of(team).agree(fresh);
  return fresh % 1'000'000'000'000;
}

}  // namespace pomp::detail::inline POMP_ABI
