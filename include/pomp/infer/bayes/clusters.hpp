// Parts a cloud of points where it has wide gaps, as it does between narrow modes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <vector>

#include <pomp/model/parameter_sets.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The positions of some of a cloud's points.
using Cluster = std::vector<std::size_t>;

/// The value at which a wide gap begins, if there is one with `least` distinct values on each side.
inline std::optional<double> start_of_gap(std::vector<double> values, std::size_t least) {
  // A gap is wide if it is `ratio` times the span of the next `neighbours` spacings on both sides.
  // Among independent draws from a flat density, under one spacing in 10^10 is so wide.
  constexpr std::size_t neighbours = 7;
  constexpr double ratio = 10;
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  const std::size_t side = std::max(least, neighbours + 1);
  for (std::size_t above = side; above + side <= values.size(); ++above) {
    const std::size_t below = above - 1;
    const double span = std::max(values[below] - values[below - neighbours],
                                 values[above + neighbours] - values[above]);
    if (values[above] - values[below] > ratio * span) return values[below];
  }
  return {};
}

/// Moves what lies beyond a wide gap in some coordinate out of a cluster, and returns that.
inline Cluster split_off(const Rows& points, Cluster& cluster) {
  // Each side needs enough points for a covariance.
  constexpr std::size_t points_per_dimension = 3;
  const std::size_t dimension = points.front().size();
  for (std::size_t j = 0; j < dimension; ++j) {
    std::vector<double> values;
    for (const std::size_t i : cluster) values.push_back(points[i][j]);
    const std::optional<double> gap = start_of_gap(values, points_per_dimension * dimension);
    if (!gap) continue;
    const auto first = std::stable_partition(cluster.begin(), cluster.end(),
                                             [&](std::size_t i) { return points[i][j] <= *gap; });
    Cluster beyond(first, cluster.end());
    cluster.erase(first, cluster.end());
    return beyond;
  }
  return {};
}

/// A cloud without wide gaps is one cluster.
inline std::vector<Cluster> clusters_of(const Rows& points) {
  std::vector<Cluster> clusters(1, Cluster(points.size()));
  std::iota(clusters.front().begin(), clusters.front().end(), 0);
  for (std::size_t c = 0; c < clusters.size();) {
    const Cluster beyond = split_off(points, clusters[c]);
    if (beyond.empty()) {
      ++c;
    } else {
      clusters.push_back(beyond);
    }
  }
  return clusters;
}

}  // namespace pomp::detail::inline POMP_ABI
