#pragma once

#include <cstdint>
#include <optional>
#include <pomp/engine/options.hpp>
#include <pomp/engine/team.hpp>

namespace pomp {

struct SimulateOptions {
  /// Replicates of each parameter set.
  std::int64_t nsim = 1;
  /// Without one, a seed is chosen, and the result tells it.
  std::optional<std::uint64_t> seed{};
  /// The id of the first replicate. Replicate i is the same in every run with its seed.
  std::int64_t first = 1;
  /// 0 is OpenMP's default.
  int threads = 0;
  Progress progress{};
  Team team{};
  /// Whether each parameter set gets its own noise. By default they share it, which sharpens their differences; say
  /// false to have that without a warning, however many they are.
  std::optional<bool> independent{};
  /// Whether a replicate that fails is marked, with NaN from then on, while the others go on.
  bool keep_going = false;
};

}  // namespace pomp
