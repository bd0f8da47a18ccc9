#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/base/memory.hpp>
#include <pomp/simd/math.hpp>
#include <vector>

// Particles are weighed and resampled in grains of a fixed size. Sums run within a grain, then over grains, so no
// result depends on the threads or the lane width, and the serial work is one pass over the grains.
namespace pomp::detail::inline POMP_ABI {

inline constexpr std::size_t grain_size = 256;
inline constexpr std::size_t blocks_per_grain = grain_size / lane_count;

/// A value for each particle of a grain.
using GrainValues = std::array<Lanes, blocks_per_grain>;

/// The sum of term(block) over a grain, in an order that is the same for every lane width.
template <class Term>
POMP_INLINE double grain_sum(std::size_t blocks, Term term) {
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
        grains_((count + grain_size - 1) / grain_size),
        logs_(grains_.size() * blocks_per_grain),
        running_(grains_.size() * grain_size) {}

  std::size_t grains() const { return grains_.size(); }
  std::size_t size_of(std::size_t grain) const { return std::min(grain_size, count_ - grain * grain_size); }
  std::size_t blocks_of(std::size_t grain) const { return (size_of(grain) + lane_count - 1) / lane_count; }

  Lanes& log_weights(std::size_t block) const { return logs_[block]; }

  /// Adds up a grain whose log weights are set. `relative` gets its weights, as fractions of its largest.
  void close_grain(std::size_t index, GrainValues& relative) {
    Grain& grain = grains_[index];
    const std::size_t blocks = blocks_of(index);
    Lanes* const logs = &logs_[index * blocks_per_grain];
    std::fill(doubles(logs) + size_of(index), doubles(logs + blocks), -infinity);
    Lanes top = logs[0];
    for (std::size_t b = 1; b < blocks; ++b) top = pomp::max(top, logs[b]);
    grain.top = *std::max_element(doubles(&top), doubles(&top + 1));
    for (std::size_t b = 0; b < blocks; ++b) {
      const Lanes gap = logs[b] - grain.top;
      relative[b] = pomp::where(gap > -600.0, exp_moderate(gap), 0.0);
    }
    grain.squares = grain_sum(blocks, [&](std::size_t b) { return relative[b] * relative[b]; });
    double sum = 0;
    double* const running = &running_[index * grain_size];
    for (std::size_t i = 0; i < blocks * lane_count; ++i) running[i] = sum += doubles(relative.data())[i];
    grain.sum = sum;
  }

  /// Joins the closed grains.
  void close() {
    top_ = -infinity;
    for (const Grain& grain : grains_) top_ = std::max(top_, grain.top);
    total_ = squares_ = 0;
    for (Grain& grain : grains_) {
      grain.scale = grain.top - top_ > -600 ? exp_moderate(grain.top - top_) : 0;
      grain.before = total_;
      total_ = multiply_add(grain.scale, grain.sum, total_);
      squares_ += grain.scale * grain.scale * grain.squares;
    }
  }

  void make_equal() {
    GrainValues relative;
    std::fill_n(logs_.data(), grains() * blocks_per_grain, Lanes(0.0));
    for (std::size_t grain = 0; grain < grains(); ++grain) close_grain(grain, relative);
    close();
  }

  bool all_zero() const { return total_ == 0; }
  double log_mean() const { return all_zero() ? -infinity : top_ + pomp::log(total_ / static_cast<double>(count_)); }
  double effective_size() const { return all_zero() ? 0 : total_ * total_ / squares_; }

  /// What turns a grain's relative weights into probabilities.
  double share(std::size_t grain) const { return grains_[grain].scale / total_; }

  /// One particle, drawn by weight with the uniform u.
  std::size_t pick(double u) const {
    return first_where([&](double sum) { return sum > u * total_ || sum >= total_; });
  }

  /// Systematic resampling with the uniform u: the ancestor of each particle of a grain.
  void ancestors(std::size_t grain, double u, std::array<std::uint32_t, grain_size>& out) const {
    const auto first = static_cast<double>(grain * grain_size);
    const auto size = static_cast<double>(size_of(grain));
    const double density = static_cast<double>(count_) / total_;
    // How many of this grain's slots lie below a running sum. The total covers all, whatever the rounding.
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
  struct Grain {
    double top, sum, squares, scale, before;
  };

  double running_sum(std::size_t i) const {
    const Grain& grain = grains_[i / grain_size];
    return multiply_add(grain.scale, running_[i], grain.before);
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
  std::vector<Grain> grains_;
  Buffer<Lanes> logs_;
  Buffer<double> running_;
  double top_ = 0;
  double total_ = 0;
  double squares_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
