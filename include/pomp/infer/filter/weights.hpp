// The weights of particles, and resampling by them.
//
// Particles are weighed and resampled in chunks of a fixed size. Sums run within a chunk and then
// over the chunks, so no result depends on the threads or the lane width, and the serial work is
// one pass over the chunks.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include <pomp/platform/memory.hpp>
#include <pomp/simd/math.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Seeded results depend on it.
inline constexpr std::size_t chunk_size = 256;
inline constexpr std::size_t blocks_per_chunk = chunk_size / lane_count;
static_assert(chunk_size % lane_count == 0);

/// One for each particle of a chunk.
using ChunkValues = std::array<Lanes, blocks_per_chunk>;
using ChunkIndices = std::array<std::uint32_t, chunk_size>;

/// The sum of term(block) over a chunk, in an order that is the same for every lane width.
template <class Term>
POMP_INLINE double chunk_sum(std::size_t blocks, Term term) {
  constexpr std::size_t widest_lanes = 32;
  static_assert(widest_lanes % lane_count == 0);
  std::array<Lanes, widest_lanes / lane_count> sums;
  sums.fill(0.0);
  for (std::size_t b = 0; b < blocks; ++b) sums[b % sums.size()] += term(b);
  std::array<double, 4> parts{};
  for (std::size_t i = 0; i < widest_lanes; ++i) parts[i % 4] += doubles(sums.data())[i];
  return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

/// Set the log weights of a chunk, and call close_chunk. After all chunks, call close.
class Weights {
 public:
  explicit Weights(std::size_t count)
      : count_(count),
        chunks_((count + chunk_size - 1) / chunk_size),
        logs_(chunks_.size() * blocks_per_chunk),
        running_(chunks_.size() * chunk_size) {}

  std::size_t size() const { return count_; }
  std::size_t chunks() const { return chunks_.size(); }
  std::size_t size_of(std::size_t chunk) const {
    return std::min(chunk_size, count_ - chunk * chunk_size);
  }
  std::size_t blocks_of(std::size_t chunk) const {
    return (size_of(chunk) + lane_count - 1) / lane_count;
  }
  Lanes& log_weights(std::size_t block) const { return logs_[block]; }

  /// Adds up a chunk. `relative` gets its weights, as fractions of its largest.
  void close_chunk(std::size_t index, ChunkValues& relative) {
    Chunk& chunk = chunks_[index];
    const std::size_t blocks = blocks_of(index);
    Lanes* const logs = &logs_[index * blocks_per_chunk];
    std::fill(doubles(logs) + size_of(index), doubles(logs + blocks), -infinity);
    Lanes top = logs[0];
    for (std::size_t b = 1; b < blocks; ++b) top = pomp::max(top, logs[b]);
    chunk.top = *std::max_element(doubles(&top), doubles(&top + 1));
    for (std::size_t b = 0; b < blocks; ++b) {
      const Lanes gap = logs[b] - chunk.top;
      relative[b] = pomp::where(gap > negligible, exp_moderate(gap), 0.0);
    }
    chunk.squares = chunk_sum(blocks, [&](std::size_t b) { return relative[b] * relative[b]; });
    double sum = 0;
    double* const running = &running_[index * chunk_size];
    for (std::size_t i = 0; i < blocks * lane_count; ++i) {
      sum += doubles(relative.data())[i];
      running[i] = sum;
    }
    chunk.sum = sum;
  }

  /// Joins the closed chunks.
  void close() {
    top_ = -infinity;
    for (const Chunk& chunk : chunks_) top_ = std::max(top_, chunk.top);
    total_ = 0;
    squares_ = 0;
    for (Chunk& chunk : chunks_) {
      chunk.scale = chunk.top - top_ > negligible ? exp_moderate(chunk.top - top_) : 0;
      chunk.before = total_;
      total_ = multiply_add(chunk.scale, chunk.sum, total_);
      squares_ += chunk.scale * chunk.scale * chunk.squares;
    }
  }

  void make_equal() {
    ChunkValues relative;
    std::fill_n(logs_.data(), chunks() * blocks_per_chunk, Lanes(0.0));
    for (std::size_t chunk = 0; chunk < chunks(); ++chunk) close_chunk(chunk, relative);
    close();
  }

  bool all_zero() const { return total_ == 0; }
  double log_mean() const {
    return all_zero() ? -infinity : top_ + pomp::log(total_ / static_cast<double>(count_));
  }
  double effective_size() const { return all_zero() ? 0 : total_ * total_ / squares_; }
  /// What turns a chunk's relative weights into probabilities.
  double share(std::size_t chunk) const { return chunks_[chunk].scale / total_; }

  /// The share of the weight that particle i and those before it have.
  double share_up_to(std::size_t i) const { return running_sum(i) / total_; }

  /// One particle, drawn by weight with the uniform u.
  std::size_t pick(double u) const {
    return first_where([&](double sum) { return sum > u * total_ || sum >= total_; });
  }

  /// Systematic resampling with the uniform u: the ancestor of each particle of a chunk.
  void ancestors(std::size_t chunk, double u, ChunkIndices& out) const {
    const auto first = static_cast<double>(chunk * chunk_size);
    const auto size = static_cast<double>(size_of(chunk));
    const double density = static_cast<double>(count_) / total_;
    // How many of this chunk's slots lie below a running sum. The total covers all of them,
    // whatever the rounding.
    const auto slots_below = [&](double sum) {
      return sum >= total_ ? size : std::ceil(sum * density - u) - first;
    };
    // Each particle marks the slot where its successor starts. The marks of those without
    // offspring are overwritten, and a running maximum then fills the slots between the marks.
    out.fill(0);
    std::size_t source = first_where([&](double sum) { return slots_below(sum) > 0; });
    out[0] = static_cast<std::uint32_t>(source);
    double slot = slots_below(running_sum(source));
    while (slot < size) {
      ++source;
      // A double converts to a signed number in one instruction.
      out[static_cast<std::size_t>(static_cast<int>(slot))] = static_cast<std::uint32_t>(source);
      slot = slots_below(running_sum(source));
    }
    std::uint32_t latest = 0;
    for (std::uint32_t& ancestor : out) {
      latest = std::max(latest, ancestor);
      ancestor = latest;
    }
  }

  /// The same for every particle.
  std::vector<std::uint32_t> all_ancestors(double u) const {
    std::vector<std::uint32_t> all;
    ChunkIndices some;
    for (std::size_t chunk = 0; chunk < chunks(); ++chunk) {
      ancestors(chunk, u, some);
      all.insert(all.end(), some.data(), some.data() + size_of(chunk));
    }
    return all;
  }

 private:
  /// A log weight this far below the largest counts as 0, which keeps exp_moderate in its range.
  static constexpr double negligible = -600;

  struct Chunk {
    /// Its largest log weight, and the sums of its weights and their squares relative to that.
    double top;
    double sum;
    double squares;
    /// That largest weight, and the sum over earlier chunks, relative to the largest of all.
    double scale;
    double before;
  };

  double running_sum(std::size_t i) const {
    const Chunk& chunk = chunks_[i / chunk_size];
    return multiply_add(chunk.scale, running_[i], chunk.before);
  }

  /// The first particle whose running sum has `reached` something, by bisection.
  template <class Reached>
  std::size_t first_where(Reached reached) const {
    std::size_t low = 0;
    std::size_t high = count_ - 1;
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      if (reached(running_sum(middle))) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  std::size_t count_;
  std::vector<Chunk> chunks_;
  Buffer<Lanes> logs_;
  Buffer<double> running_;
  double top_ = 0;
  double total_ = 0;
  double squares_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
