// The 95% profile intervals of all that a fit estimates.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include <pomp/infer/maximum/end_search.hpp>
#include <pomp/infer/maximum/field.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Its lists go by the study's parameters. The ends are NaN for those that are held.
struct FitIntervals {
  Reals lower{};
  Reals upper{};
  std::vector<LikelihoodCurve> profiles{};
  /// The end that has met the highest point.
  IntervalEnd highest{};
  /// The ends that are blurred, in words.
  Names blurred{};
};

struct IntervalFinder {
  /// `height` is that of the best top. `announce` takes a parameter and the fraction done.
  FitIntervals run(Likelihood height, std::uint64_t seed,
                   const std::function<void(const std::string&, double)>& announce) const {
    const Names& names = workshop.study->params.names;
    std::vector<std::size_t> estimated;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (request.estimated[i]) estimated.push_back(i);
    }
    // The lower and then the upper, for each.
    std::vector<IntervalEnd> ends(2 * estimated.size());
    workshop.tools.side_by_side(ends.size(), [&](std::size_t e) {
      const std::size_t i = estimated[e / 2];
      announce(names[i], static_cast<double>(e) / static_cast<double>(ends.size()));
      ends[e] = end_of(i, e % 2 == 0 ? -1 : 1, height, derive_seed(seed, e + 1));
    });

    FitIntervals found{Reals(names.size(), not_a_number), Reals(names.size(), not_a_number),
                       std::vector<LikelihoodCurve>(names.size())};
    for (std::size_t e = 0; e < ends.size(); ++e) {
      const std::size_t i = estimated[e / 2];
      const IntervalEnd& end = ends[e];
      const bool is_lower = e % 2 == 0;
      (is_lower ? found.lower : found.upper)[i] = end.value;
      auto& [values, logliks] = found.profiles[i];
      values.insert(values.end(), end.profile.values.begin(), end.profile.values.end());
      logliks.insert(logliks.end(), end.profile.logliks.begin(), end.profile.logliks.end());
      if (end.is_blurred) {
        found.blurred.push_back(
            message("the {} end of {}", is_lower ? "lower" : "upper", names[i]));
      }
      if (end.gain > found.highest.gain) found.highest = end;
    }
    return found;
  }

  /// An interval takes in every maximum that is high enough, so it goes on from the furthest.
  IntervalEnd end_of(std::size_t i, double side, Likelihood height, std::uint64_t seed) const {
    const Climber* origin = &tops.front();
    for (const Climber& top : tops) {
      const bool is_within = root_of_fall(tops.front().height - top.height) < z_95;
      if (is_within && side * (top.params()[i] - origin->params()[i]) > 0) origin = &top;
    }
    if (const auto member = space.member_of(i)) {
      return EndSearch(workshop, space, plan, &slices, *origin, {*member, side}, height, seed)
          .run();
    }
    // The largest share of a whole needs a space in which it has a coordinate.
    FitSpace other(*workshop.study, request, i);
    for (std::size_t j = 0; j < other.size(); ++j) {
      if (other.parameter(j) == space.parameter(j)) other.members[j] = space.members[j];
    }
    const Climb there = origin->translated(other);
    const Direction direction{other.member_of(i).value(), side};
    return EndSearch(workshop, other, plan, nullptr, there, direction, height, seed).run();
  }

  const Workshop& workshop;
  const FitSpace& space;
  const FitRequest& request;
  const FitPlan& plan;
  /// The best first, and its slices.
  const std::vector<Climber>& tops;
  const Slices& slices;
};

}  // namespace pomp::detail::inline POMP_ABI
