// Which of a filter's first particles each present one descends from.
#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include <pomp/infer/filter/weights.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The Eve indices of Lee and Whiteley (2018).
class Lineages {
 public:
  /// With 0 particles it does nothing.
  explicit Lineages(std::size_t particles) : now_(particles), before_(particles) {}

  bool is_kept() const { return !now_.empty(); }

  /// Call this before each step.
  void turn(bool is_first) {
    std::swap(now_, before_);
    if (is_first) std::iota(now_.begin(), now_.end(), 0);
  }

  /// Threads may each take a chunk.
  void inherit(std::size_t chunk, const ChunkIndices& ancestors, std::size_t size) {
    if (!is_kept()) return;
    for (std::size_t i = 0; i < size; ++i) now_[chunk * chunk_size + i] = before_[ancestors[i]];
  }

  /// One over the sum of their squared shares. Systematic resampling keeps the particles in order,
  /// so those of one lineage lie together.
  double effective_count(const Weights& weights) const {
    if (!is_kept() || weights.all_zero()) return not_a_number;
    double squares = 0;
    double reached = 0;
    for (std::size_t i = 0; i < now_.size(); ++i) {
      if (i + 1 < now_.size() && now_[i + 1] == now_[i]) continue;
      const double share = weights.share_up_to(i) - reached;
      squares += share * share;
      reached += share;
    }
    return 1 / squares;
  }

 private:
  std::vector<std::uint32_t> now_;
  std::vector<std::uint32_t> before_;
};

}  // namespace pomp::detail::inline POMP_ABI
