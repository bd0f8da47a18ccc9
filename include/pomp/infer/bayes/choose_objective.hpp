// The one place that knows which likelihood pmcmc samples under.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include <pomp/engine/inputs_left_out.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/bayes/synthetic_objective.hpp>
#include <pomp/infer/bayes/target.hpp>
#include <pomp/infer/filter/guided_work.hpp>
#include <pomp/parallel/parallel.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Refuses more particles than there is memory for, with an evaluation on each thread.
inline FilterSettings settings_that_fit(const Study& study, FilterPlan plan, std::size_t threads) {
  FilterSettings settings(study, static_cast<std::int64_t>(plan.particles), 1, plan.kind);
  // The warm-up measures the noise for itself.
  settings.trusts_guide = true;
  settings.require_room(study.model().width(), threads);
  return settings;
}

/// The likelihood by filters, or the synthetic one if there are probes.
inline ObjectiveMaker choose_objective(const SharedStudy& study, const Kernels& fixed,
                                       const std::vector<double>& start,
                                       const PmcmcOptions& options) {
  const std::size_t threads = thread_count(options.threads);
  if (study->has_named_parts() && (options.paths || !options.probes.empty())) {
    refuse("a panel's sampler takes neither paths nor probes; use them on one unit at a time");
  }

  if (options.probes.empty()) {
    if (fixed.dmeasure == nullptr) {
      refuse(
          "this model has no dmeasure, so it has no likelihood; give probes for a synthetic one, "
          "or use abc");
    }
    const auto by_filters = [study, fixed, threads](FilterPlan plan) {
      return filter_objective(study, fixed, settings_that_fit(*study, plan, threads), threads);
    };
    const auto guided_work = [study, fixed](std::size_t particles) {
      const GuidedWork work(study->problem(0), fixed, particles);
      return work.may_pay(particles) ? work.of_filter(particles) : infinity;
    };
    return {by_filters, study->model().process.deterministic, guided_work};
  }
  if (options.filter) {
    refuse("a synthetic likelihood uses no filter; leave out the filter, or the probes");
  }

  const SharedProblem usable = with_usable_data(study->units->problems.front(), start);
  const auto probes = std::make_shared<const BoundProbes>(*usable, options.probes);
  if (fixed.rmeasure == nullptr) {
    refuse("this model has no rmeasure, so it has no synthetic likelihood");
  }
  if (options.paths) refuse("a synthetic likelihood gives no paths");
  const auto by_probes = [study, fixed, threads, probes](FilterPlan plan) {
    const std::size_t nsim = settings_that_fit(*study, plan, threads).particles;
    return std::make_unique<SyntheticObjective>(study, fixed, probes, nsim);
  };
  return {.make = by_probes, .may_be_exact = false};
}

}  // namespace pomp::detail::inline POMP_ABI
