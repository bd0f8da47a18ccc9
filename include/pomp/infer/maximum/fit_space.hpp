// The coordinates in which a fit moves.
//
// There is one for each way in which the parameters can change, and no spare one. A step of 1 is a
// large one in each: a factor of e, or of e in the odds.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include <pomp/infer/maximum/request.hpp>
#include <pomp/infer/study/parameter_space.hpp>

namespace pomp::detail::inline POMP_ABI {

/// In place of a unit's number, for what belongs to them all.
inline constexpr std::size_t all_units = std::numeric_limits<std::size_t>::max();

/// The shares of a whole that are not estimated keep their ratios, and move as one. The largest
/// share has no coordinate, but takes what the others leave.
class FitSpace {
 public:
  struct Member {
    /// One parameter, or the shares that move as one.
    std::vector<std::size_t> params;
    Range range;
    bool is_estimated = true;
    /// The unit that alone feels it.
    std::size_t owner = all_units;
    /// What a step of 1 is, for a parameter without bounds.
    double scale = 1;
    /// The coordinate of the middle of the starts.
    double home = 0;
  };

  /// The share at `wanted`, if there is one, gets a coordinate however large it is.
  FitSpace(const Study& study, const FitRequest& request, std::optional<std::size_t> wanted = {})
      : base_(request.given.front()) {
    std::map<std::size_t, std::vector<Member>> shares;
    const ParameterList& params = study.params;
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (!request.estimated[i]) continue;
      const Range& range = params.ranges[i];
      (range.group != 0 ? shares[range.group] : members)
          .push_back({{i}, range, true, owner_of(study, i)});
    }
    for (auto& [group, named] : shares) add_whole(params, request, std::move(named), wanted);
  }

  std::size_t size() const { return members.size(); }
  std::size_t parameter(std::size_t j) const { return members[j].params.front(); }
  bool is_unbounded(std::size_t j) const {
    return members[j].range.transform == Transform::identity;
  }

  std::optional<std::size_t> member_of(std::size_t i) const {
    for (std::size_t j = 0; j < size(); ++j) {
      if (members[j].is_estimated && parameter(j) == i) return j;
    }
    return std::nullopt;
  }

  double coordinate_of(std::size_t j, double value) const {
    return EstimationScale::to_estimation(members[j].range, value) / members[j].scale;
  }

  double value_at(std::size_t j, double coordinate) const {
    const Range& range = members[j].range;
    if (is_unbounded(j)) return coordinate * members[j].scale;
    if (range.transform == Transform::log) return pomp::exp(coordinate);
    return range.low + (range.high - range.low) / (1 + pomp::exp(-coordinate));
  }

  /// Whether rounding has taken a member to the end of its range.
  bool has_ended(std::size_t j, double coordinate) const {
    return !is_inside(members[j].range, value_at(j, coordinate));
  }

  /// By coordinate, how much is a large step from this point. A parameter without bounds that has
  /// come a long way had too small a scale.
  Point large_steps(const Point& point) const {
    constexpr double usual_way = 3;
    Point steps(size(), 1);
    for (std::size_t j = 0; j < size(); ++j) {
      if (is_unbounded(j)) {
        steps[j] = std::max(std::abs(point[j] - members[j].home) / usual_way, 1.0);
      }
    }
    return steps;
  }

  /// A parameter at an end of its range has an infinite coordinate.
  Point point_of(std::span<const double> params) const {
    Point point(size());
    for (std::size_t j = 0; j < size(); ++j) point[j] = coordinate_of(j, params[parameter(j)]);
    for (const Whole& whole : wholes_) {
      double total = sum_of(whole.largest, params);
      for (const std::size_t j : whole.others) total += sum_of(members[j], params);
      for (const std::size_t j : whole.others) {
        point[j] = coordinate_of(j, sum_of(members[j], params) / total);
      }
    }
    return point;
  }

  /// Empty where a parameter has reached an end of its range.
  Reals params_at(const Point& point) const {
    Reals params = base_;
    for (std::size_t j = 0; j < size(); ++j) {
      const double value = value_at(j, point[j]);
      if (!is_inside(members[j].range, value)) return {};
      set(members[j], value, params);
    }
    for (const Whole& whole : wholes_) {
      double left = 1;
      for (const std::size_t j : whole.others) left -= value_at(j, point[j]);
      if (!(left > 0)) return {};
      set(whole.largest, left, params);
    }
    return params;
  }

  std::vector<Member> members;

 private:
  struct Whole {
    Member largest;
    std::vector<std::size_t> others{};
  };

  static std::size_t owner_of(const Study& study, std::size_t i) {
    if (study.positions.size() == 1) return all_units;
    std::size_t owner = all_units;
    for (std::size_t u = 0; u < study.positions.size(); ++u) {
      const std::vector<std::size_t>& own = study.positions[u];
      if (std::find(own.begin(), own.end(), i) == own.end()) continue;
      if (owner != all_units) return all_units;
      owner = u;
    }
    return owner;
  }

  static double sum_of(const Member& member, std::span<const double> params) {
    double total = 0;
    for (const std::size_t i : member.params) total += params[i];
    return total;
  }

  void set(const Member& member, double value, Reals& params) const {
    for (const std::size_t i : member.params) {
      params[i] = member.is_estimated ? value : value * base_[i] / sum_of(member, base_);
    }
  }

  void add_whole(const ParameterList& params, const FitRequest& request, std::vector<Member> shares,
                 std::optional<std::size_t> wanted) {
    const std::size_t first = shares.front().params.front();
    Member rest{{}, {}, false, shares.front().owner};
    for (std::size_t i = 0; i < params.size(); ++i) {
      if (params.of_one_whole(first, i) && !request.estimated[i]) rest.params.push_back(i);
    }
    if (sum_of(rest, base_) > 0) shares.push_back(rest);
    if (shares.size() == 1) {
      refuse("the proportion {} cannot change alone; estimate another part of its whole too",
             params.names[first]);
    }
    const auto claim = [&](const Member& share) {
      return share.params.front() == wanted ? -1 : sum_of(share, base_);
    };
    const auto largest = std::max_element(shares.begin(), shares.end(),
                                          [&](auto& a, auto& b) { return claim(a) < claim(b); });
    Whole& whole = wholes_.emplace_back(Whole{*largest});
    shares.erase(largest);
    for (Member& share : shares) {
      share.range = {Transform::logit, 0, 1, false, params.ranges[first].group};
      whole.others.push_back(members.size());
      members.push_back(std::move(share));
    }
  }

  Reals base_;
  std::vector<Whole> wholes_;
};

}  // namespace pomp::detail::inline POMP_ABI
