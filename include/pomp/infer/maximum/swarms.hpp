// The first leg of a fit: iterated filtering, which finds its way from where no filter can follow
// the data. Its steps follow from the spread of the starts.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include <pomp/infer/fit/iterated_filter.hpp>
#include <pomp/infer/maximum/starts.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A stretch of iterated filtering. Its heat is how far a parameter would wander in one pass, over
/// the spread of the starts.
struct Leg {
  std::int64_t particles;
  std::size_t iterations;
  double first_heat;
  double last_heat;
};

class Swarms {
 public:
  Swarms(const Workshop& workshop, const FitSpace& space, Reals spreads,
         std::vector<bool> is_initial)
      : workshop_(workshop),
        space_(space),
        spreads_(std::move(spreads)),
        is_initial_(std::move(is_initial)) {}

  /// Moves each start on, and adds its path to its trace.
  void run(std::vector<Start>& starts, const Leg& leg, std::uint64_t seed,
           std::vector<EstimateRow>& traces) const {
    Rows inputs{spreads_,
                {static_cast<double>(leg.particles), static_cast<double>(leg.iterations),
                 leg.first_heat, leg.last_heat}};
    for (const Start& start : starts) inputs.push_back(space_.params_at(start.point));
    const FitTools& tools = workshop_.tools;
    const auto walk_one = [&](std::size_t i, const Progress& /*progress*/) {
      return path_from(starts[i].point, leg, derive_seed(seed, i + 1));
    };
    const Rows paths = workshop_.remember(seed, 1, inputs, [&] {
      return map_tasks<Reals>(starts.size(), tools.team, tools.threads, {}, walk_one);
    });
    Rows points;
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const EstimateRow path{.params = space_.params_at(starts[i].point), .trace = paths[i]};
      points.push_back(end_of(path, starts[i].point));
      Reals& trace = traces[starts[i].id].trace;
      trace.insert(trace.end(), paths[i].begin() + std::ssize(path.params) + 1, paths[i].end());
    }
    const Reals heights = rough_heights(workshop_, space_, points, derive_seed(seed, 0));
    for (std::size_t i = 0; i < starts.size(); ++i) {
      starts[i] = {points[i], heights[i], starts[i].id};
    }
  }

 private:
  RandomWalk walk_of(const Leg& leg) const {
    // RandomWalk's cooling is stated for this many iterations.
    constexpr double span_of_cooling = 50;
    RandomWalk walk{.cooling_fraction =
                        pomp::pow(leg.last_heat / leg.first_heat,
                                  span_of_cooling / static_cast<double>(leg.iterations))};
    for (std::size_t j = 0; j < space_.size(); ++j) {
      const FitSpace::Member& member = space_.members[j];
      double steps = 0;
      for (std::size_t u = 0; u < workshop_.units(); ++u) {
        if (member.owner != all_units && member.owner != u) continue;
        steps +=
            is_initial_[j] ? 1 : static_cast<double>(workshop_.study->problem(u).schedule.size());
      }
      if (!member.is_estimated) continue;
      const std::string& name = workshop_.study->params.names[space_.parameter(j)];
      walk.sd[name] = leg.first_heat * spreads_[j] * member.scale / std::sqrt(steps);
      if (is_initial_[j]) walk.ivp.insert(name);
    }
    return walk;
  }

  /// The trace from one start. It ends early where the model fails.
  Reals path_from(const Point& start, const Leg& leg, std::uint64_t seed) const {
    const Study& study = *workshop_.study;
    const FitTools& tools = workshop_.tools;
    IteratedFilter filter(workshop_.study, tools.walking, space_.params_at(start),
                          FilterSettings(study, leg.particles), StudyWalk(study, walk_of(leg)),
                          seed);
    for (std::size_t m = 0; m < leg.iterations; ++m) {
      tools.reporter.tick();
      try {
        filter.run(1, tools.threads, {});
      } catch (const RunError&) {
        break;
      }
    }
    return filter.row().trace;
  }

  /// The mean of the last third of a path, which has less noise than its end.
  Point end_of(const EstimateRow& path, const Point& start) const {
    const std::size_t length = path.trace_length();
    const std::size_t count = (length + 2) / 3;
    Point mean(space_.size());
    for (std::size_t m = length - count; m < length; ++m) {
      add_multiple(mean, 1 / static_cast<double>(count),
                   space_.point_of(path.trace_at(m).subspan(1)));
    }
    return space_.params_at(mean).empty() ? start : mean;
  }

  const Workshop& workshop_;
  const FitSpace& space_;
  Reals spreads_;
  std::vector<bool> is_initial_;
};

}  // namespace pomp::detail::inline POMP_ABI
