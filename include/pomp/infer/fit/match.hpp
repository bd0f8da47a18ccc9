// `match`: the maximum likelihood of a model without chance.
#pragma once

#include <string>
#include <vector>

#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/process/lane_ode.hpp>
#include <pomp/simulate/pomp.hpp>

namespace pomp {

struct MatchOptions {
  /// The parameters to estimate. The others stay as they start.
  std::vector<std::string> estimate{};
  /// For a profile: a parameter to hold at each of `values`.
  std::string over{};
  std::vector<double> values{};
  int threads = 0;
  Progress progress{};
  Team team{};
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// The same problem under another process.
SharedProblem with_process(const Problem& problem, const ProcessFacts& process);

UntypedEstimates run_match(const SharedStudy& study, const Kernels& fixed, const Rows& starts,
                           const MatchOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Maximum likelihood for a deterministic model, from each start. Random flows are taken as their
/// ODE. The table has 95% intervals, as NAME.lower and NAME.upper.
template <PompModel Model>
Estimates<typename Pomp<Model>::Params> match(
    const Pomp<Model>& pomp, const std::vector<typename Pomp<Model>::Params>& starts,
    const MatchOptions& options) {
  using Own = typename Model::rprocess;
  const auto run = [&]<class Policy>(std::type_identity<Policy> /*process*/) {
    detail::Kernels kernels = detail::process_kernels<Model, double, Policy>();
    kernels.dmeasure = detail::filter_kernels<Model, double>().dmeasure;
    kernels.across_sets = detail::kernels_across_sets<Model, Policy>();
    const detail::SharedProblem problem =
        detail::with_process(*problem_of(pomp), detail::process_facts<Model, Policy>());
    return Estimates<typename Pomp<Model>::Params>(
        detail::run_match(detail::study_of(problem), kernels, detail::to_rows(starts), options));
  };
  if constexpr (detail::HasFlows<Own> && !Own::pomp_deterministic) {
    using Flows = typename Own::PompFlows;
    return run(
        std::type_identity<std::conditional_t<detail::IsPlain<Own>, Ode<Flows>, LaneOde<Flows>>>());
  } else {
    return run(std::type_identity<Own>());
  }
}

}  // namespace pomp::inline POMP_ABI
