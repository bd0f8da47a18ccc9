// The options of a simulation.
#pragma once

#include <cstdint>
#include <optional>

#include <pomp/engine/options.hpp>
#include <pomp/parallel/team.hpp>

namespace pomp {

struct SimulateOptions {
  /// Replicates of each parameter set.
  std::int64_t nsim = 1;
  /// Without one, a seed is chosen, and the result tells it.
  std::optional<std::uint64_t> seed{};
  /// The id of the first replicate. Replicate i is the same in every run with its seed.
  std::int64_t first = 1;
  /// 0 is OpenMP's default. No result depends on it.
  int threads = 0;
  Progress progress{};
  Team team{};
  /// Whether each parameter set gets its own noise. By default they share it, which sharpens their
  /// differences, and many sets with few replicates get a warning. Say false to share it without
  /// that warning.
  std::optional<bool> independent{};
  /// Whether a replicate that fails is marked, with NaN from then on, while the others go on.
  bool keep_going = false;
};

}  // namespace pomp
