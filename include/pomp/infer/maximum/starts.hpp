// Where a fit starts: the best of many points, from the box or from around the given parameters.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <pomp/infer/maximum/axes.hpp>
#include <pomp/infer/maximum/workshop.hpp>
#include <pomp/infer/objective/estimates.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A start, as far as it has got.
struct Start {
  Point point;
  double height = -infinity;
  /// Its number among the fit's traces.
  std::size_t id = 0;
  /// How many starts have met here.
  std::size_t count = 1;
  /// Those of the stand-in, if this is one of its tops.
  Axes axes{};
};

template <class Contender>
void sort_best_first(std::vector<Contender>& all) {
  std::stable_sort(all.begin(), all.end(),
                   [](const Contender& a, const Contender& b) { return a.height > b.height; });
}

/// One small filter's log likelihood at each point. An impossible observation costs much but not
/// all, so that poor points can still be ranked.
inline Reals rough_heights(const Workshop& workshop, const FitSpace& space, const Rows& points,
                           std::uint64_t seed) {
  constexpr double impossible = -1e4;
  Rows sets;
  for (const Point& point : points) sets.push_back(space.params_at(point));
  const auto measure = [&] {
    std::vector<Query> queries;
    for (const Reals& set : sets) {
      for (std::size_t u = 0; u < workshop.units(); ++u) queries.push_back({set, u, seed});
    }
    const Rows terms = workshop.terms(queries, 1);
    Reals heights(sets.size());
    for (std::size_t q = 0; q < terms.size(); ++q) {
      for (const double term : terms[q]) {
        heights[q / workshop.units()] += term > -infinity ? term : impossible;
      }
    }
    for (std::size_t i = 0; i < sets.size(); ++i) {
      if (sets[i].empty()) heights[i] = -infinity;
    }
    return Rows{heights};
  };
  return workshop.remember(seed, 1, sets, measure).front();
}

/// The region that starts are drawn from.
class StartRegion {
 public:
  /// It sets the scales of the space.
  StartRegion(const FitRequest& request, FitSpace& space)
      : spreads(space.size(), usual_spread), space_(space), is_boxed_(space.size()) {
    for (std::size_t j = 0; j < space.size(); ++j) {
      const std::optional<Bounds>& box = request.box[space.parameter(j)];
      is_boxed_[j] = box && space.members[j].is_estimated;
      if (!space.is_unbounded(j)) continue;
      const double size = box ? (box->high - box->low) / 4
                              : std::abs(request.given.front()[space.parameter(j)]) / 2;
      if (size > 0) space.members[j].scale = size;
    }
    for (const Reals& set : request.given) given.push_back(space.point_of(set));
    centre_ = given.front();
    for (std::size_t j = 0; j < space.size(); ++j) {
      if (is_boxed_[j]) {
        const Bounds box = request.box[space.parameter(j)].value_or(Bounds{});
        const double low = space.coordinate_of(j, box.low);
        const double high = space.coordinate_of(j, box.high);
        centre_[j] = (low + high) / 2;
        spreads[j] = (high - low) / (2 * sds_to_the_side);
      }
      for (const Point& point : given) {
        if (!is_finite(centre_[j])) centre_[j] = point[j];
      }
    }
    for (Point& point : given) move_inside(point);
    make_room(centre_);
  }

  /// Without a box, nothing says how large a change in a parameter is. So each spread is cut until
  /// it does no great harm, and the scale of a parameter without bounds may grow until it is felt.
  void find_spreads(const Workshop& workshop, std::uint64_t seed) {
    constexpr std::size_t most_tries = 8;
    constexpr double factor = 4;
    std::vector<std::size_t> open;
    for (std::size_t j = 0; j < space_.size(); ++j) {
      if (!is_boxed_[j]) open.push_back(j);
    }
    Reals last_change(space_.size(), 1);
    for (std::size_t attempt = 0; attempt < most_tries && !open.empty(); ++attempt) {
      Rows points{centre_};
      for (const std::size_t j : open) {
        for (const double side : {1, -1}) points.emplace_back(centre_)[j] += side * spreads[j];
      }
      const Reals heights = rough_heights(workshop, space_, points, derive_seed(seed, attempt + 1));
      std::vector<std::size_t> still_open;
      for (std::size_t i = 0; i < open.size(); ++i) {
        const std::size_t j = open[i];
        const auto [worse, better] = std::minmax(heights[2 * i + 1], heights[2 * i + 2]);
        const bool harms = heights[0] - better > great_harm(workshop, j);
        const bool is_unfelt = std::max(better - heights[0], heights[0] - worse) < 1;
        const double change = harms ? 1 / factor : is_unfelt && space_.is_unbounded(j) ? factor : 1;
        if (change == 1 || change * last_change[j] == 1) continue;
        last_change[j] = change;
        widen(j, change);
        still_open.push_back(j);
      }
      open = still_open;
    }
    for (std::size_t j = 0; j < space_.size(); ++j) space_.members[j].home = centre_[j];
  }

  /// The best `count` of many draws, and of the given sets. The best given set is always among
  /// them.
  std::vector<Start> best_starts(const Workshop& workshop, std::size_t count,
                                 std::uint64_t seed) const {
    const std::size_t draws_per_start = workshop.is_exact() ? 64 : workshop.is_noisy() ? 4 : 8;
    Rows points = given;
    for (Point& point : draws(count * draws_per_start, seed)) points.push_back(std::move(point));
    const Reals heights = rough_heights(workshop, space_, points, seed);
    const auto best_given = std::max_element(heights.begin(), heights.begin() + std::ssize(given));
    const auto kept = static_cast<std::size_t>(best_given - heights.begin());
    std::vector<Start> starts;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (i != kept) starts.push_back({points[i], heights[i]});
    }
    sort_best_first(starts);
    starts.resize(count - 1);
    starts.insert(starts.begin(), {points[kept], heights[kept]});
    return starts;
  }

  Rows draws(std::size_t count, std::uint64_t seed) const {
    Stream<double> rng{StreamFamily(seed, Purpose::design).member(1)};
    Rows points;
    while (points.size() < count) points.push_back(draw(rng));
    return points;
  }

  const Point& centre() const { return centre_; }

  /// By member, the sd of the starts.
  Reals spreads;
  /// The given sets, moved inside the ranges.
  Rows given;

 private:
  /// Starts then lie within a factor of about 3 of the given value.
  static constexpr double usual_spread = 0.7;
  /// The half width of a uniform, over its sd.
  static constexpr double sds_to_the_side = 1.7320508075688772;

  /// About a log unit for each observation that feels the member.
  double great_harm(const Workshop& workshop, std::size_t j) const {
    constexpr double least = 20;
    return least + workshop.times_felt(space_.members[j].owner);
  }

  void widen(std::size_t j, double factor) {
    if (!space_.is_unbounded(j)) {
      spreads[j] *= factor;
      return;
    }
    space_.members[j].scale *= factor;
    centre_[j] /= factor;
    for (Point& point : given) point[j] /= factor;
  }

  void move_inside(Point& point) const {
    for (std::size_t j = 0; j < point.size(); ++j) {
      if (!is_finite(point[j])) point[j] = centre_[j];
    }
    make_room(point);
  }

  /// Shares may add up to more than their whole, and then shrink together. And rounding may have
  /// taken a member to the end of its range.
  void make_room(Point& point) const {
    constexpr int most_tries = 100;
    constexpr double shrinkage = 0.1;
    for (int attempt = 0; attempt < most_tries && space_.params_at(point).empty(); ++attempt) {
      for (std::size_t j = 0; j < point.size(); ++j) {
        if (space_.has_ended(j, point[j])) {
          point[j] *= 1 - shrinkage;
        } else if (space_.members[j].range.group != 0) {
          point[j] -= shrinkage;
        }
      }
    }
  }

  Point draw(Stream<double>& rng) const {
    // Around given values, some starts are near and some far.
    const double reach = 2 * rng.uniform();
    Point point = centre_;
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double half_width = sds_to_the_side * spreads[j] * (is_boxed_[j] ? 1 : reach);
      point[j] += half_width * (2 * rng.uniform() - 1);
    }
    make_room(point);
    return point;
  }

  FitSpace& space_;
  std::vector<bool> is_boxed_;
  Point centre_;
};

}  // namespace pomp::detail::inline POMP_ABI
