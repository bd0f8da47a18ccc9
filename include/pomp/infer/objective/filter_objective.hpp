// The objective that runs a filter on each unit.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

#include <pomp/infer/objective/across_sets.hpp>
#include <pomp/infer/objective/objective.hpp>

namespace pomp::detail::inline POMP_ABI {

class FilterObjective final : public Objective {
 public:
  FilterObjective(const SharedStudy& study, const Kernels& fixed, const FilterSettings& settings,
                  std::size_t threads, PassDetail detail)
      : Objective(study), fixed_(fixed), settings_(settings), threads_(threads), detail_(detail) {}

  PartOutcomes evaluate_unit(std::size_t unit, std::span<const double> params, std::uint64_t seed,
                             const Progress& progress) const override {
    std::unique_ptr<Filter> filter = take_filter(unit);
    PartOutcomes outcomes =
        run_pass(*filter, study().problem(unit).schedule.size(), params, seed, progress, detail_);
    const std::lock_guard lock(mutex_);
    idle_.push_back({unit, std::move(filter)});
    return outcomes;
  }

  bool gains_from_lanes() const override {
    return fixed_.across_sets != nullptr && settings_.particles == 1 && !study().has_named_parts();
  }

  std::vector<double> logliks_together(std::span<const SeededSet> sets) const override {
    if (!gains_from_lanes()) return Objective::logliks_together(sets);
    return logliks_across_sets(study().problem(0), *fixed_.across_sets, sets);
  }

 private:
  struct Idle {
    std::size_t unit;
    std::unique_ptr<Filter> filter;
  };

  /// Filters are used again, since their memory takes long to get. One of another unit is dropped
  /// for each new one, so there are never more than run at once.
  std::unique_ptr<Filter> take_filter(std::size_t unit) const {
    {
      const std::lock_guard lock(mutex_);
      const auto own = std::find_if(idle_.begin(), idle_.end(),
                                    [&](const Idle& each) { return each.unit == unit; });
      if (own != idle_.end()) {
        std::unique_ptr<Filter> filter = std::move(own->filter);
        idle_.erase(own);
        return filter;
      }
      if (!idle_.empty()) idle_.pop_back();
    }
    return make_filter(study().problem(unit), fixed_, settings_, threads_);
  }

  Kernels fixed_;
  FilterSettings settings_;
  std::size_t threads_;
  PassDetail detail_;
  mutable std::mutex mutex_;
  mutable std::vector<Idle> idle_;
};

POMP_DRIVER std::unique_ptr<Objective> filter_objective(const SharedStudy& study,
                                                        const Kernels& fixed,
                                                        const FilterSettings& settings,
                                                        std::size_t threads, PassDetail detail) {
  POMP_ASSERT(settings.blocks == study->units->blocks);
  return std::make_unique<FilterObjective>(study, fixed, settings, threads, detail);
}

}  // namespace pomp::detail::inline POMP_ABI
