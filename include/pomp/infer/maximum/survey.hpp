// Measures the slope and the curvature of a noisy log likelihood around one point.
//
// It looks a stride to either side along each axis. The strides are long enough for the fall to
// stand clear of the noise. How two axes interact would take as many filters again for each axis.
// But a long series gives that for nothing, since the information is the covariance of the
// observations' scores (Berndt, Hall, Hall and Hausman 1974).
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <pomp/infer/maximum/axes.hpp>
#include <pomp/infer/maximum/workshop.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Survey {
  /// The mean log likelihood at the centre, and for each unit the variance of one filter's.
  double height;
  Reals variances;
  /// By stride, the rise in the log likelihood at either end.
  Reals ahead;
  Reals behind;
  /// For each of Surveyor::pairs, the correlation of the two strides' scores, or else the curvature
  /// between them.
  Reals links;
};

class Surveyor {
 public:
  /// A `careful` one measures how the axes interact, however long the series.
  Surveyor(const Workshop& workshop, const FitSpace& space, const Point& centre,
           const Axes& strides, bool careful)
      : workshop_(workshop), space_(space), centre_(centre), strides_(strides) {
    // With fewer observations than this for each axis, their scores' covariance is too rough.
    constexpr std::size_t fewest_per_axis = 15;
    for (std::size_t i = 0; i < strides.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const auto [low, high] = std::minmax(strides[i].owner, strides[j].owner);
        if (low == high || high == all_units) pairs.emplace_back(i, j);
      }
    }
    std::size_t observations = 0;
    std::size_t axes = 0;
    for (std::size_t u = 0; u < workshop.units(); ++u) {
      observations += workshop.observation_times(u);
      for (const HillAxis& stride : strides) axes += feels(u, stride.owner) ? 1 : 0;
    }
    uses_scores = !careful && !workshop.is_exact() && observations >= fewest_per_axis * axes;
  }

  Survey run(Level level, std::uint64_t seed) {
    Rows inputs{centre_};
    for (const HillAxis& stride : strides_) inputs.push_back(stride.step);
    inputs.push_back(space_.params_at(centre_));
    inputs.push_back({uses_scores ? 1.0 : 0.0});
    const Rows found =
        workshop_.remember(seed, level, inputs, [&] { return measure(level, seed); });
    // The journal keeps no empty row at the end, so the links come first.
    return {found[4][0], found[3], found[1], found[2], found[0]};
  }

  /// The strides that some unit feels both of.
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  bool uses_scores;

 private:
  static bool feels(std::size_t unit, std::size_t owner) {
    return owner == all_units || owner == unit;
  }

  /// The queries for one point, as a range.
  struct Spot {
    std::size_t first;
    std::size_t end;
  };

  Spot ask(const Point& move, double factor, std::size_t owner, std::uint64_t seed) {
    Point point = centre_;
    add_multiple(point, factor, move);
    const Reals params = space_.params_at(point);
    const std::size_t first = queries_.size();
    for (std::size_t u = 0; u < workshop_.units(); ++u) {
      if (feels(u, owner)) queries_.push_back({params, u, derive_seed(seed, queries_.size() + 1)});
    }
    return {first, queries_.size()};
  }

  double rise_at(Spot spot) const {
    double rise = 0;
    for (std::size_t q = spot.first; q < spot.end; ++q) {
      rise += sum_of(terms_[q]) - heights_[queries_[q].unit];
    }
    return rise;
  }

  Rows measure(Level level, std::uint64_t seed) {
    constexpr std::size_t noisy_centres = 4;
    const std::size_t centres = workshop_.is_noisy() ? noisy_centres : 1;
    for (std::size_t i = 0; i < centres; ++i) ask(centre_, 0, all_units, seed);
    std::vector<Spot> spots;
    for (const HillAxis& stride : strides_) {
      for (const double side : {1, -1}) spots.push_back(ask(stride.step, side, stride.owner, seed));
    }
    for (std::size_t p = 0; p < pairs.size() && !uses_scores; ++p) {
      const HillAxis& one = strides_[pairs[p].first];
      const HillAxis& other = strides_[pairs[p].second];
      for (const double sign : {1, -1}) {
        Point diagonal = one.step;
        add_multiple(diagonal, sign, other.step);
        for (const double side : {diagonal_share, -diagonal_share}) {
          spots.push_back(ask(diagonal, side, std::min(one.owner, other.owner), seed));
        }
      }
    }
    terms_ = workshop_.terms(queries_, level);

    const Reals variances = take_centres(centres);
    Reals ahead;
    Reals behind;
    for (std::size_t i = 0; i < strides_.size(); ++i) {
      ahead.push_back(rise_at(spots[2 * i]));
      behind.push_back(rise_at(spots[2 * i + 1]));
    }
    const Reals links = uses_scores
                            ? links_by_scores(spots)
                            : links_by_diagonals(std::span(spots).subspan(2 * ahead.size()));
    return {links, ahead, behind, variances, {sum_of(heights_)}};
  }

  Reals take_centres(std::size_t count) {
    const std::size_t units = workshop_.units();
    heights_.assign(units, 0);
    Reals variances(units);
    for (std::size_t q = 0; q < count * units; ++q) {
      heights_[q % units] += sum_of(terms_[q]) / static_cast<double>(count);
    }
    for (std::size_t q = 0; q < count * units && count > 1; ++q) {
      const double away = sum_of(terms_[q]) - heights_[q % units];
      variances[q % units] += away * away / static_cast<double>(count - 1);
    }
    return variances;
  }

  Reals links_by_diagonals(std::span<const Spot> spots) const {
    Reals links;
    for (; !spots.empty(); spots = spots.subspan(4)) {
      const double along_sum = rise_at(spots[0]) + rise_at(spots[1]);
      const double along_difference = rise_at(spots[2]) + rise_at(spots[3]);
      const double link = (along_difference - along_sum) / (4 * diagonal_share * diagonal_share);
      links.push_back(is_finite(link) ? link : 0);
    }
    return links;
  }

  Reals links_by_scores(std::span<const Spot> spots) const {
    // By stride and unit, and then by observation.
    std::vector<Rows> scores(strides_.size(), Rows(workshop_.units()));
    Reals squares(strides_.size());
    for (std::size_t i = 0; i < strides_.size(); ++i) {
      const Spot ahead = spots[2 * i];
      for (std::size_t q = ahead.first; q < ahead.end; ++q) {
        Reals& own = scores[i][queries_[q].unit];
        own = terms_[q];
        add_multiple(own, -1, terms_[spots[2 * i + 1].first + q - ahead.first]);
        const double mean = sum_of(own) / static_cast<double>(own.size());
        for (double& score : own) score -= mean;
        squares[i] += inner(own, own);
      }
    }
    Reals links;
    for (const auto& [i, j] : pairs) {
      double product = 0;
      for (std::size_t u = 0; u < workshop_.units(); ++u) {
        if (!scores[j][u].empty()) product += inner(scores[i][u], scores[j][u]);
      }
      const double correlation = product / std::sqrt(squares[i] * squares[j]);
      links.push_back(is_finite(correlation) ? correlation : 0);
    }
    return links;
  }

  /// So that a point on a diagonal is about as far out as one on an axis.
  static constexpr double diagonal_share = 0.7;

  const Workshop& workshop_;
  const FitSpace& space_;
  const Point& centre_;
  const Axes& strides_;
  std::vector<Query> queries_;
  Rows terms_;
  /// By unit, at the centre.
  Reals heights_;
};

}  // namespace pomp::detail::inline POMP_ABI
