#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/base/memory.hpp>
#include <pomp/simd/math.hpp>
#include <vector>

// Particles are weighed and resampled in chunks of a fixed size. Sums run within a chunk, then over chunks, so no
// result depends on the threads or the lane width, and the serial work is one pass over the chunks.
namespace pomp::detail::inline POMP_ABI {

inline constexpr std::size_t chunk_size = 256;
inline constexpr std::size_t blocks_per_chunk = chunk_size / lane_count;

/// A value for each particle of a chunk.
using ChunkValues = std::array<Lanes, blocks_per_chunk>;

/// The sum of term(block) over a chunk, in an order that is the same for every lane width.
template <class Term>
POMP_INLINE double chunk_sum(std::size_t blocks, Term term) {
  constexpr std::size_t chains = 32;
  std::array<Lanes, chains / lane_count> sums;
  sums.fill(0.0);
  for (std::size_t b = 0; b < blocks; ++b) sums[b % sums.size()] += term(b);
  std::array<double, 4> parts{};
  for (std::size_t i = 0; i < chains; ++i) parts[i % 4] += doubles(sums.data())[i];
  return (parts[0] + parts[1]) + (parts[2] + parts[3]);
}

class Weights {
 public:
  explicit Weights(std::size_t count)
      : count_(count),
        chunks_((count + chunk_size - 1) / chunk_size),
        logs_(chunks_.size() * blocks_per_chunk),
        running_(chunks_.size() * chunk_size) {}

  std::size_t chunks() const { return chunks_.size(); }
  std::size_t size_of(std::size_t chunk) const { return std::min(chunk_size, count_ - chunk * chunk_size); }
  std::size_t blocks_of(std::size_t chunk) const { return (size_of(chunk) + lane_count - 1) / lane_count; }

  Lanes& log_weights(std::size_t block) const { return logs_[block]; }

  /// Adds up a chunk whose log weights are set. `relative` gets its weights, as fractions of its largest.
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
      relative[b] = pomp::where(gap > -600.0, exp_moderate(gap), 0.0);
    }
    chunk.squares = chunk_sum(blocks, [&](std::size_t b) { return relative[b] * relative[b]; });
    double sum = 0;
    double* const running = &running_[index * chunk_size];
    for (std::size_t i = 0; i < blocks * lane_count; ++i) running[i] = sum += doubles(relative.data())[i];
    chunk.sum = sum;
  }

  /// Joins the closed chunks.
  void close() {
    top_ = -infinity;
    for (const Chunk& chunk : chunks_) top_ = std::max(top_, chunk.top);
    total_ = squares_ = 0;
    for (Chunk& chunk : chunks_) {
      chunk.scale = chunk.top - top_ > -600 ? exp_moderate(chunk.top - top_) : 0;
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
  double log_mean() const { return all_zero() ? -infinity : top_ + pomp::log(total_ / static_cast<double>(count_)); }
  double effective_size() const { return all_zero() ? 0 : total_ * total_ / squares_; }

  /// What turns a chunk's relative weights into probabilities.
  double share(std::size_t chunk) const { return chunks_[chunk].scale / total_; }

  /// One particle, drawn by weight with the uniform u.
  std::size_t pick(double u) const {
    return first_where([&](double sum) { return sum > u * total_ || sum >= total_; });
  }

  /// Systematic resampling with the uniform u: the ancestor of each particle of a chunk.
  void ancestors(std::size_t chunk, double u, std::array<std::uint32_t, chunk_size>& out) const {
    const auto first = static_cast<double>(chunk * chunk_size);
    const auto size = static_cast<double>(size_of(chunk));
    const double density = static_cast<double>(count_) / total_;
    // How many of this chunk's slots lie below a running sum. The total covers all, whatever the rounding.
    const auto slots_below = [&](double sum) { return sum >= total_ ? size : std::ceil(sum * density - u) - first; };
    // Each particle marks the slot where its successor starts. Those without offspring are overwritten.
    out.fill(0);
    std::size_t source = first_where([&](double sum) { return slots_below(sum) > 0; });
    out[0] = static_cast<std::uint32_t>(source);
    for (double slot = 0; (slot = slots_below(running_sum(source))) < size;) {
      out[static_cast<std::size_t>(static_cast<int>(slot))] = static_cast<std::uint32_t>(++source);
    }
    std::uint32_t latest = 0;
    for (std::uint32_t& ancestor : out) ancestor = latest = std::max(latest, ancestor);
  }

 private:
  struct Chunk {
    double top, sum, squares, scale, before;
  };

  double running_sum(std::size_t i) const {
    const Chunk& chunk = chunks_[i / chunk_size];
    return multiply_add(chunk.scale, running_[i], chunk.before);
  }

  template <class Reached>
  std::size_t first_where(Reached reached) const {
    std::size_t low = 0;
    for (std::size_t high = count_ - 1; low < high;) {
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
