// Finds one end of a 95% profile interval.
//
// An end lies where the profile has fallen by half the square of 1.96. The root of twice the fall
// is nearly a straight line in the parameter, so a few points on the profile find it.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <pomp/infer/fit/wald.hpp>
#include <pomp/infer/maximum/finish.hpp>
#include <pomp/infer/maximum/slices.hpp>
#include <pomp/infer/objective/estimate_record.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A climb's height from fresh filters, with what its noise is likely to have cost it.
inline Likelihood height_reached(const Workshop& workshop, const Climb& climb, double wanted_error,
                                 std::uint64_t seed) {
  constexpr double fewest_reps = 4;
  constexpr double most_reps = 24;
  const double ratio = climb.noise() / wanted_error;
  const double reps = std::ceil(std::clamp(ratio * ratio, fewest_reps, most_reps));
  const Likelihood found =
      workshop.likelihoods({climb.params()}, static_cast<std::size_t>(reps), climb.level, seed)
          .front();
  return {found.loglik + climb.shortfall(), found.se};
}

struct IntervalEnd {
  /// That of the range, if the data do not bound it.
  double value = not_a_number;
  /// The points that it took, with heights relative to the top's.
  LikelihoodCurve profile{};
  /// The parameters of the highest, if that is clearly above the top.
  Reals higher{};
  double gain = 0;
  /// Whether the fall may be only the filter's.
  bool is_blurred = false;
  /// The Monte Carlo error of the fall there.
  double error = 0;
};

class EndSearch {
 public:
  /// It sets out from `origin`, which is the top or another within the interval. The `slices` are
  /// those of the top, or null if they are in another space.
  EndSearch(const Workshop& workshop, const FitSpace& space, const FitPlan& plan,
            const Slices* slices, const Climb& origin, Direction direction, Likelihood top,
            std::uint64_t seed)
      : workshop_(workshop),
        space_(space),
        plan_(plan),
        slices_(slices),
        origin_(origin),
        j_(direction.member),
        side_(direction.side),
        top_(top),
        seed_(seed) {}

  IntervalEnd run() {
    constexpr int most_points = 60;
    Point trend = covariance_with(origin_.axes, j_);
    const double variance = trend[j_];
    for (double& each : trend) each *= side_ / variance;
    Stop inner{0, 0, origin_.point, holding(origin_.axes, j_, space_.members[j_].owner)};
    std::optional<Stop> outer;
    double distance = std::min(z_95 * std::sqrt(variance), space_.large_steps(origin_.point)[j_]);

    for (int count = 0; count < most_points; ++count) {
      if (outer) trend = trend_between(inner, *outer);
      const Stop stop = visit(distance, inner, trend);
      if (stop.root < target()) {
        trend = trend_between(inner, stop);
        inner = stop;
      } else {
        outer = stop;
      }
      // A climb from far off may have ended on a lesser peak, so a sudden fall is tried from close
      // by.
      if (is_pinned(inner, outer) && outer->root > target() + tolerance()) {
        const Stop again = visit(outer->distance, inner, Point(trend.size()));
        if (again.root < target()) {
          trend = trend_between(inner, again);
          inner = again;
          outer.reset();
        }
      }
      if (!outer && inner.distance >= furthest()) break;
      distance = outer ? between(inner, *outer) : std::min(beyond(inner), furthest());
      const bool is_close = std::abs(stop.root - target()) < tolerance();
      // Where a profile levels off, a point near the cutoff says little of where it crosses.
      const bool is_steep =
          std::abs(distance - stop.distance) < stop.distance / 5 && distance < furthest();
      if ((is_close && is_steep) || (outer && count + 1 == most_points) ||
          is_pinned(inner, outer)) {
        // Past a wall the model cannot run.
        if (outer && outer->root == infinity) distance = inner.distance;
        end_.value = space_.value_at(j_, origin_.point[j_] + side_ * distance);
        end_.is_blurred = outer && outer->is_blurred;
        return end_;
      }
    }
    const Range& range = space_.members[j_].range;
    end_.value = side_ < 0 ? range.low : range.high;
    return end_;
  }

 private:
  /// A point on the profile.
  struct Stop {
    double distance;
    /// The root of twice its fall from the top.
    double root;
    Point point;
    Axes axes;
    bool is_blurred = false;
  };

  /// A noisy climb can fall short of the profile but never pass it, which would narrow the
  /// interval. So the cutoff is lowered by the Monte Carlo error of the fall.
  double target() const { return root_of_fall(z_95 * z_95 / 2 + end_.error); }
  double tolerance() const { return workshop_.is_exact() ? 0.005 : 0.15 + end_.error; }

  static Point trend_between(const Stop& from, const Stop& to) {
    Point trend = to.point;
    add_multiple(trend, -1, from.point);
    for (double& each : trend) each /= to.distance - from.distance;
    return trend;
  }

  double between(const Stop& inner, const Stop& outer) const {
    // Past a cliff, or far past the end, the root says nothing of where that is.
    const double share =
        outer.root > 3 * z_95 ? 0.4 : (target() - inner.root) / (outer.root - inner.root);
    return std::lerp(inner.distance, outer.distance, std::clamp(share, 0.0, 1.0));
  }

  double beyond(const Stop& inner) const {
    constexpr double most_growth = 2.5;
    // A root that rises ever more slowly would never get there by proportion alone.
    const double growth = target() / inner.root;
    return inner.distance * std::min(inner.distance > 1 ? growth * growth : growth, most_growth);
  }

  bool is_pinned(const Stop& inner, const std::optional<Stop>& outer) const {
    const double share = workshop_.is_exact() ? 1e-3 : 0.05;
    return outer && outer->distance - inner.distance < share * outer->distance;
  }

  /// An end that lies beyond this is open.
  double furthest() const {
    // A factor of about a thousand, past where the parameter is first felt.
    constexpr double log_of_far = 7;
    const Slice* const slice = slices_ != nullptr ? slices_->find({j_, side_}) : nullptr;
    const double felt = slice != nullptr && !slice->is_level() ? slice->fallen : 0;
    if (!space_.is_unbounded(j_)) return felt + log_of_far;
    return std::max(felt, space_.large_steps(origin_.point)[j_]) * pomp::exp(log_of_far);
  }

  /// The best that the other parameters can do at this distance.
  Stop visit(double distance, const Stop& from, const Point& trend) {
    Point guess = from.point;
    add_multiple(guess, distance - from.distance, trend);
    guess[j_] = origin_.point[j_] + side_ * distance;
    Point plain = from.point;
    plain[j_] = guess[j_];
    const std::vector<Likelihood> tried = workshop_.likelihoods(
        {space_.params_at(guess), space_.params_at(plain)}, 1, origin_.level, next_seed());
    const bool follows_trend = tried[0].loglik + 3 * origin_.noise() >= tried[1].loglik;
    Climb climb = origin_.moved(follows_trend ? guess : plain, from.axes, next_seed());
    if (climb.params().empty()) {
      // Either the shares are more than their whole, or rounding has ended the range.
      const bool is_at_end = space_.has_ended(j_, plain[j_]);
      return {distance, is_at_end ? from.root : infinity, plain, from.axes};
    }
    if (slices_ != nullptr) {
      Point inside = climb.point;
      slices_->leave_edges(inside, j_);
      if (!space_.params_at(inside).empty()) climb.point = inside;
    }
    if (!climb.axes.empty()) settle(climb, plan_, {});
    constexpr std::size_t few_dimensions = 5;
    if (workshop_.is_exact() && climb.axes.size() <= few_dimensions) polish_exactly(climb, space_);

    const Likelihood height = height_reached(workshop_, climb, plan_.wanted_error, next_seed());
    const double rise = height.loglik - top_.loglik;
    const double error = std::hypot(height.se, top_.se);
    if (std::abs(root_of_fall(-rise) - z_95) < 1) end_.error = error;
    end_.profile.values.push_back(space_.value_at(j_, climb.point[j_]));
    end_.profile.logliks.push_back(rise);
    const double clear_gain = (workshop_.is_exact() ? 0.02 : 0.3) + 3 * error;
    if (rise > std::max(clear_gain, end_.gain)) {
      end_.gain = rise;
      end_.higher = climb.params();
    }
    // A noisy filter is too low by half its variance, and at this noise by as much as the cutoff.
    const bool is_blurred = climb.noise() > std::max(z_95, 3 * origin_.noise());
    return {distance, root_of_fall(-rise), climb.point, climb.axes, is_blurred};
  }

  std::uint64_t next_seed() { return derive_seed(seed_, ++seeds_used_); }

  const Workshop& workshop_;
  const FitSpace& space_;
  const FitPlan& plan_;
  const Slices* slices_;
  const Climb& origin_;
  std::size_t j_;
  double side_;
  Likelihood top_;
  std::uint64_t seed_;
  std::uint64_t seeds_used_ = 0;
  IntervalEnd end_;
};

}  // namespace pomp::detail::inline POMP_ABI
