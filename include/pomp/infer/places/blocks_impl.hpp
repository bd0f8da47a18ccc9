#pragma once

#include <algorithm>
#include <memory>
#include <pomp/infer/places/block_iteration.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

class BlockParts final : public Parts {
 public:
  BlockParts(const SharedProblem& whole, const BlockOptions& options) : map_(whole->model, options) {
    tied = map_.tied, kind = "block", labels = map_.labels, series.assign(labels.size(), whole);
  }

  std::vector<PartOutcome> filter(std::span<const double> params, const PartFilters& how) const override {
    if (how.settings.ess_threshold != 1)
      refuse("the block filter resamples at every observation; leave the ESS threshold at 1");
    const Problem& whole = *series.front();
    std::vector<PartOutcome> all;
    for (const auto& outcomes : map_tasks<std::vector<PartOutcome>>(
             how.seeds.size(), how.team, how.threads, how.progress, [&](std::size_t rep, const Progress& progress) {
               BlockFilter filter(whole, map_, how.kernels, how.settings, how.threads);
               std::vector<PartOutcome> own(labels.size());
               filter.restart(params, how.seeds[rep]);
               for (std::size_t k = 0; k < whole.schedule.size(); ++k) {
                 filter.step(k, 0, own, how.keeps_terms);
                 report(progress, k + 1, whole.schedule.size());
               }
               return own;
             }))
      all.insert(all.end(), outcomes.begin(), outcomes.end());
    return all;
  }

  EstimateRow iterate(const SearchPlan& plan, std::size_t start, const Progress& progress) const override {
    Perturbation walk = walk_of(plan);
    walk.steady_event_times(*plan.problem, plan.walking, plan.starts[start]);
    return BlockIteration(map_, plan, walk, start).run(progress);
  }

  void identify(const SearchPlan& plan, Fingerprint& print) const override {
    print.add(walk_of(plan).factors());
    print.add(comma_list(labels));
    std::vector<bool> is_free(map_.of_parameter.size());
    for (std::size_t j = 0; j < plan.walk.size(); ++j) is_free[plan.walk.scale().parameter(j)] = true;
    for (const auto& copies : map_.tied) {
      const std::string& name = plan.problem->model.params[copies.front()];
      print.add(name);
      const auto walks = [&](std::size_t i) { return is_free[i]; };
      const auto differs = [&](const std::vector<double>& start) {
        return std::any_of(copies.begin(), copies.end(),
                           [&](std::size_t i) { return start[i] != start[copies.front()]; });
      };
      if (std::none_of(copies.begin(), copies.end(), walks)) continue;
      if (std::all_of(copies.begin(), copies.end(), walks) &&
          std::none_of(plan.starts.begin(), plan.starts.end(), differs))
        continue;
      refuse(
          "{} and the same parameter of the other places are estimated as shared, but do not all start at one value "
          "with an sd; give them that, or let each place have its own with --specific (BlockOptions::specific)",
          name);
    }
  }

 private:
  static Perturbation walk_of(const SearchPlan& plan) {
    Perturbation walk = plan.walk;
    walk.follow_time(*plan.problem, plan.options.walk);
    return walk;
  }

  BlockMap map_;
};

POMP_DRIVER SharedProblem in_blocks(const SharedProblem& problem, const BlockOptions& options) {
  const auto blocked = std::make_shared<Problem>(*problem);
  blocked->parts = std::make_shared<const BlockParts>(problem, options);
  return blocked;
}

}  // namespace pomp::detail::inline POMP_ABI
