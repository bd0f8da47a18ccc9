// Looks far along each coordinate that the data hardly seem to fix.
//
// Toward the edge of a range, or at a scale that is far too small, a likelihood is level. A climb
// cannot tell that from a top, nor cross it. So these slices both say which it is, and find the way
// out.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <pomp/infer/maximum/climb.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One coordinate, and a way to go along it.
struct Direction {
  std::size_t member;
  double side;
};

/// What lies in one direction from a top, with the other coordinates held.
struct Slice : Direction {
  /// The furthest point that was found to be level with the top, and the nearest that was not.
  double level = 0;
  double fallen = infinity;

  bool is_level() const { return fallen == infinity; }
};

class Slices {
 public:
  Slices(const Workshop& workshop, const FitSpace& space, const Climb& top, std::uint64_t seed)
      : workshop_(workshop), space_(space), origin_(top.point), level_(top.level), seed_(seed) {
    constexpr double well_known = 0.35;
    constexpr double negligible = 0.3;
    tolerance_ = negligible + 2 * top.noise();
    gain_ = workshop.is_exact() ? 1e-3 : tolerance_;
    const Reals errors = errors_given_the_rest(top.axes);
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (!space.members[j].is_estimated || errors[j] < well_known) continue;
      all.push_back({{j, -1}});
      all.push_back({{j, 1}});
    }
    if (all.empty()) return;
    constexpr std::size_t reps = 3;
    height_ = workshop.likelihoods({top.params()}, reps, level_, next_seed()).front().loglik;
    while (look_further()) {
    }
  }

  /// Null if the coordinate was too well known to be sliced.
  const Slice* find(Direction direction) const {
    const auto found = std::find_if(all.begin(), all.end(), [&](const Slice& each) {
      return each.member == direction.member && each.side == direction.side;
    });
    return found != all.end() ? &*found : nullptr;
  }

  bool is_level(Direction direction) const {
    const Slice* const slice = find(direction);
    return slice != nullptr && slice->is_level();
  }

  /// Brings each coordinate that lies out at the edge of its range back to where it is felt.
  void leave_edges(Point& point, std::size_t held) const {
    for (const Slice& slice : all) {
      const std::size_t j = slice.member;
      if (j == held || slice.is_level() || !is_level({j, -slice.side})) continue;
      const double shoulder = origin_[j] + slice.side * slice.level;
      if (slice.side * (shoulder - point[j]) > 0) point[j] = shoulder;
    }
  }

  /// The two of a coordinate are side by side.
  std::vector<Slice> all;
  /// The highest point that was met, if it is clearly above the top.
  std::optional<Point> higher;

 private:
  static constexpr double first_distance = 2;

  std::uint64_t next_seed() { return derive_seed(seed_, ++seeds_used_); }

  /// A model may take long at extreme values, so a slice goes there by stages, and all the way only
  /// if the other side is level too. It then closes in on where it falls, since a rise may lie just
  /// before that. Returns 0 once it is done.
  double next_distance(const Slice& slice) const {
    const bool is_unbounded = space_.is_unbounded(slice.member);
    if (!slice.is_level()) {
      const bool is_found = slice.fallen - slice.level <=
                            (is_unbounded ? slice.level + first_distance : first_distance);
      return is_found ? 0 : (slice.level + slice.fallen) / 2;
    }
    // A factor of some thousands, and one beyond all reason.
    const double near = is_unbounded ? 100 : 8;
    const double far = is_unbounded ? 1e12 : 64;
    if (slice.level >= (is_level({slice.member, -slice.side}) ? far : near)) return 0;
    return std::max(first_distance, slice.level * (is_unbounded ? 8 : 2));
  }

  bool look_further() {
    std::vector<std::pair<Slice*, double>> asked;
    Rows points;
    Rows sets;
    for (Slice& slice : all) {
      const double distance = next_distance(slice);
      if (distance == 0) continue;
      asked.emplace_back(&slice, distance);
      points.emplace_back(origin_)[slice.member] += slice.side * distance;
      sets.push_back(space_.params_at(points.back()));
    }
    if (asked.empty()) return false;
    const std::vector<Likelihood> found = workshop_.likelihoods(sets, 2, level_, next_seed());
    for (std::size_t i = 0; i < asked.size(); ++i) {
      const auto [slice, distance] = asked[i];
      const double rise = found[i].loglik - height_;
      const bool has_ended = space_.has_ended(slice->member, points[i][slice->member]);
      (has_ended || rise >= -tolerance_ ? slice->level : slice->fallen) = distance;
      if (!(rise > gain_)) continue;
      gain_ = rise;
      higher = points[i];
    }
    return true;
  }

  const Workshop& workshop_;
  const FitSpace& space_;
  Point origin_;
  Level level_;
  std::uint64_t seed_;
  std::uint64_t seeds_used_ = 0;
  double height_ = 0;
  /// A fall of less than this is level.
  double tolerance_;
  /// What a point must gain to be `higher`.
  double gain_;
};

}  // namespace pomp::detail::inline POMP_ABI
