#pragma once

#include <cstdint>
#include <numeric>
#include <pomp/infer/fit/search_plan.hpp>
#include <pomp/infer/places/block_filter.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The iterated block particle filter (Ning and Ionides 2023). After each observation, the copies of a shared parameter
/// are pulled toward their common mean (Ionides, Ning and Wheeler 2024).
class BlockIteration {
 public:
  BlockIteration(const BlockMap& map, const SearchPlan& plan, const Perturbation& walk, std::size_t start)
      : plan_(plan),
        walk_(walk),
        seed_(plan.seed_of(start)),
        row_{plan.starts[start]},
        blocks_(map.labels.size()),
        filter_(*plan.problem, map, plan.walking, plan.settings, plan.threads, &walk) {
    const std::vector<double> point = walk.origin(row_.params);
    std::vector<std::size_t> tie_of(row_.params.size(), BlockMap::everywhere);
    for (std::size_t tie = 0; tie < map.tied.size(); ++tie) {
      for (const std::size_t i : map.tied[tie]) tie_of[i] = tie;
    }
    estimates_.resize(map.tied.size());
    for (std::size_t j = 0; j < walk.size(); ++j) {
      const std::size_t tie = tie_of[walk.scale().parameter(j)];
      Copies& own = tie == BlockMap::everywhere ? estimates_.emplace_back() : estimates_[tie];
      own.members.push_back(j);
      for (const std::size_t number : filter_.copies(j)) {
        own.numbers.push_back(number);
        for (std::size_t index = 0; index * lane_count < plan.settings.particles; ++index)
          filter_.particles().block(index)[number] = point[j];
      }
    }
  }

  EstimateRow run(const Progress& progress) {
    extend_trace(row_, not_a_number);
    const std::size_t times = plan_.problem->schedule.size();
    std::vector<double> point(walk_.size());
    for (std::size_t m = 0; m < plan_.iterations && walk_.size() > 0; ++m) {
      std::vector<PartOutcome> outcomes(blocks_);
      filter_.restart(row_.params, seed_of_iteration(seed_, m));
      for (std::size_t k = 0; k < times; ++k) {
        filter_.step(k, cooling_factor(plan_.options.walk, m, k, times), outcomes, false);
        for (const Copies& copies : estimates_) {
          if (copies.numbers.size() > 1) pull_together(copies);
        }
        report(progress, m * times + k + 1, plan_.iterations * times);
      }
      for (const Copies& copies : estimates_) {
        for (const std::size_t j : copies.members) point[j] = mean(means(copies));
      }
      walk_.scale().to_natural<double>(point.data(), row_.params.data());
      extend_trace(row_, plan_.problem->parts->total(outcomes));
    }
    return row_;
  }

 private:
  /// The members of the walk that are one estimate, and where the particles carry its copies.
  struct Copies {
    std::vector<std::size_t> members, numbers;
  };

  static double mean(const std::vector<double>& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  }

  std::vector<double> means(const Copies& copies) const {
    const Particles& particles = filter_.particles();
    std::vector<double> each(copies.numbers.size());
    for (std::size_t c = 0; c < each.size(); ++c) {
      for (std::size_t i = 0; i < particles.count; ++i) each[c] += particles.at(i, copies.numbers[c]);
      each[c] /= static_cast<double>(particles.count);
    }
    return each;
  }

  void pull_together(const Copies& copies) const {
    constexpr double pull = 0.1;
    const std::vector<double> each = means(copies);
    const double common = mean(each);
    for (std::size_t c = 0; c < each.size() && is_finite(common); ++c) {
      for (std::size_t index = 0; index * lane_count < plan_.settings.particles; ++index)
        filter_.particles().block(index)[copies.numbers[c]] += pull * (common - each[c]);
    }
  }

  const SearchPlan& plan_;
  const Perturbation& walk_;
  std::uint64_t seed_;
  EstimateRow row_;
  std::size_t blocks_;
  BlockFilter filter_;
  std::vector<Copies> estimates_;
};

}  // namespace pomp::detail::inline POMP_ABI
