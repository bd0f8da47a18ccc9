// The methods for a panel. Each makes a study of it, and then runs as for a series.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/maximum/fit.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/infer/objective/logmeanexp.hpp>
#include <pomp/infer/places/filtered_parts.hpp>
#include <pomp/infer/places/panel.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class Map>
Names keys_of(const Map& map, Names more = {}) {
  for (const auto& each : map) more.push_back(each.first);
  return more;
}

template <Fields Params>
UnitSets to_unit_sets(const std::vector<std::vector<Params>>& sets) {
  UnitSets rows;
  for (const auto& set : sets) rows.push_back(to_rows(set));
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Fields Params>
struct PanelEstimate {
  /// A set for each unit.
  std::vector<Params> params;
  /// The sum over the units, and its standard error.
  double loglik;
  double se;
  /// That of each unit; empty if the run broke off.
  std::vector<Likelihood> units;
  std::string failure;
  std::uint64_t seed;
  std::vector<std::string> warnings;
};

/// As Estimates. The table has a row for each unit of each.
template <detail::Fields Params>
class PanelEstimates : public detail::UntypedEstimates {
 public:
  explicit PanelEstimates(UntypedEstimates untyped) : UntypedEstimates(std::move(untyped)) {}

  PanelEstimate<Params> operator[](std::size_t i) const { return typed(row(i)); }
  PanelEstimate<Params> best() const { return typed(best_row()); }

 private:
  PanelEstimate<Params> typed(const detail::EstimateRow& given) const {
    std::vector<Likelihood> units;
    for (std::size_t u = 0; u < given.part_logliks.size(); ++u) {
      units.push_back({given.part_logliks[u], given.part_errors[u]});
    }
    return {detail::from_rows<Params>(detail::by_unit(study(), given.params)),
            given.loglik,
            given.se,
            units,
            detail::in_cpp(given.failure),
            seed(),
            warnings()};
  }
};

template <detail::Fields Params>
class PanelPosterior : public detail::UntypedPosterior {
 public:
  explicit PanelPosterior(UntypedPosterior untyped) : UntypedPosterior(std::move(untyped)) {}

  /// By draw, and then by unit.
  std::vector<std::vector<Params>> draws() const {
    std::vector<std::vector<Params>> typed;
    for (const auto& draw : equal_draws()) {
      typed.push_back(detail::from_rows<Params>(detail::by_unit(study(), draw)));
    }
    return typed;
  }
};

/// Starts for a search. A specific parameter is drawn for each unit apart.
template <PompModel Model>
std::vector<typename PanelPomp<Model>::Params> sample_params(
    const PanelPomp<Model>& panel, const typename PanelPomp<Model>::Params& base, const Box& box,
    std::int64_t count, std::uint64_t seed) {
  return detail::from_unit_sets<detail::ParamsOf<Model>>(
      detail::sample_unit_sets(panel_of(panel), detail::to_rows(base), box, count, seed));
}

template <PompModel Model>
FilteredParts pfilter(const PanelPomp<Model>& panel,
                      const typename PanelPomp<Model>::Params& params,
                      const FilterOptions& options = {}) {
  const detail::StudySets laid_out = detail::make_study(panel_of(panel), {detail::to_rows(params)});
  return FilteredParts(detail::run_parts_filter(
      laid_out.study, detail::filter_kernels<Model, double>(), laid_out.sets.front(), options));
}

/// Each unit's filters are averaged, and their logarithms then added up.
template <PompModel Model>
PanelEstimate<detail::ParamsOf<Model>> likelihood(const PanelPomp<Model>& panel,
                                                  const typename PanelPomp<Model>::Params& params,
                                                  const LikelihoodOptions& options = {}) {
  const detail::StudySets laid_out = detail::make_study(panel_of(panel), {detail::to_rows(params)});
  return PanelEstimates<detail::ParamsOf<Model>>(detail::run_likelihoods(
      laid_out.study, detail::filter_kernels<Model, double>(), laid_out.sets, options))[0];
}

template <PompModel Model>
PanelEstimates<detail::ParamsOf<Model>> search(
    const PanelPomp<Model>& panel, const std::vector<typename PanelPomp<Model>::Params>& starts,
    const SearchOptions& options) {
  const detail::StudySets laid_out = detail::make_study(
      panel_of(panel), detail::to_unit_sets(starts), detail::keys_of(options.walk.sd));
  return PanelEstimates<detail::ParamsOf<Model>>(
      detail::run_search(laid_out.study, detail::filter_kernels<Model, detail::Lanes>(),
                         detail::filter_kernels<Model, double>(), laid_out.sets, options));
}

/// The panel's specific parameters are estimated too, for each unit apart.
template <PompModel Model>
PanelEstimates<detail::ParamsOf<Model>> fit(const PanelPomp<Model>& panel,
                                            const typename PanelPomp<Model>::Params& given,
                                            const FitOptions& options) {
  const detail::StudySets laid_out = detail::make_study(
      panel_of(panel), {detail::to_rows(given)}, detail::keys_of(options.box, options.estimate));
  return PanelEstimates<detail::ParamsOf<Model>>(
      detail::run_fit(laid_out.study, detail::filter_kernels<Model, detail::Lanes>(),
                      detail::filter_kernels<Model, double>(), laid_out.sets, options));
}

/// Over a shared parameter, or over one unit's, as "rho[Leeds]".
template <PompModel Model>
PanelEstimates<detail::ParamsOf<Model>> profile(
    const PanelPomp<Model>& panel, const std::vector<typename PanelPomp<Model>::Params>& starts,
    const std::string& name, const std::vector<double>& values, const SearchOptions& options) {
  const detail::StudySets laid_out = detail::make_study(
      panel_of(panel), detail::to_unit_sets(starts), detail::keys_of(options.walk.sd, {name}));
  return PanelEstimates<detail::ParamsOf<Model>>(detail::run_profile(
      laid_out.study, detail::filter_kernels<Model, detail::Lanes>(),
      detail::filter_kernels<Model, double>(), laid_out.sets, name, values, options));
}

/// The prior of a specific parameter holds for each unit's own.
template <PompModel Model>
PanelPosterior<detail::ParamsOf<Model>> pmcmc(
    const PanelPomp<Model>& panel, const typename PanelPomp<Model>::Params& start,
    const PmcmcOptions& options,
    const std::function<double(const typename PanelPomp<Model>::Params&)>& log_prior = {}) {
  using Params = detail::ParamsOf<Model>;
  const detail::StudySets laid_out = detail::make_study(
      panel_of(panel), {detail::to_rows(start)}, detail::keys_of(options.priors, options.estimate));
  detail::LogPrior joint;
  if (log_prior) {
    joint = [&](std::span<const double> params) {
      return log_prior(detail::from_rows<Params>(detail::by_unit(*laid_out.study, params)));
    };
  }
  return PanelPosterior<Params>(detail::run_pmcmc(laid_out.study,
                                                  detail::filter_kernels<Model, double>(),
                                                  laid_out.sets.front(), options, joint));
}

}  // namespace pomp::inline POMP_ABI
