#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <pomp/engine/doubts.hpp>
#include <pomp/infer/bayes/posterior_record.hpp>
#include <pomp/infer/places/panel_binding.hpp>
#include <pomp/infer/places/panel_inference.hpp>
#include <pomp/infer/places/panel_iteration.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

class Units final : public Parts {
 public:
  explicit Units(SharedPanel panel) : panel_(std::move(panel)) {
    kind = panel_->by, labels = panel_->labels, series = panel_->units;
  }

  std::vector<PartOutcome> filter(std::span<const double> params, const PartFilters& how) const override {
    std::vector<double> costs;
    require_memory(160.0 * static_cast<double>(how.seeds.size() * labels.size()), "the replicated filters",
                   "ask for fewer");
    how.settings.require_room(series.front()->model.width(), std::min(how.threads, how.seeds.size() * labels.size()));
    for (std::size_t rep = 0; rep < how.seeds.size(); ++rep)
      costs.insert(costs.end(), panel_->costs.begin(), panel_->costs.end());
    return map_unequal_tasks<PartOutcome>(
        costs, how.team, how.threads, how.progress, [&](std::size_t i, const Progress& progress) {
          const std::size_t u = i % labels.size();
          return panel_->in_unit(u,
                                 [&] { return filter_unit(u, params, how, how.seeds[i / labels.size()], progress); });
        });
  }

  EstimateRow iterate(const SearchPlan& plan, std::size_t start, const Progress& progress) const override {
    return PanelIteration(*panel_, plan, start).run(progress);
  }

  void identify(const SearchPlan& plan, Fingerprint& print) const override {
    print.add(message("{} {}", panel_->joint ? "joint" : "marginal", comma_list(labels)));
    for (std::size_t u = 0; u < labels.size(); ++u)
      print.add(panel_->in_unit(u, [&] { return unit_walk(plan, u).factors(); }));
  }

 private:
  PartOutcome filter_unit(std::size_t u, std::span<const double> params, const PartFilters& how, std::uint64_t seed,
                          const Progress& progress) const {
    ParticleFilter filter(*series[u], how.kernels, how.settings, how.threads, {});
    filter.restart(params_of(u, params), panel_->seed_of(u, seed));
    PartOutcome outcome;
    const std::size_t times = series[u]->schedule.size();
    for (std::size_t k = 0; k < times && (how.keeps_terms || outcome.failure.empty()); ++k) {
      const double term = filter.step(k);
      outcome.loglik += term;
      if (how.keeps_terms) outcome.terms.push_back(term), outcome.ess.push_back(filter.effective_size());
      if (filter.effective_size() == 0 && outcome.failure.empty())
        outcome.failure = message("{}: {}", panel_->name_of(u), filter.failure(k));
      report(progress, k + 1, times);
    }
    return outcome;
  }

  SharedPanel panel_;
};

/// The parameters that need a copy for each unit: the specific ones, and those that are held at different values.
inline std::vector<bool> parameters_by_unit(const PanelData& panel, const std::vector<Rows>& sets,
                                            const Names& estimated) {
  const ModelFacts& model = panel.units.front()->model;
  std::vector<bool> own = panel.specific;
  for (const Rows& set : sets) {
    for (std::size_t u = 0; u < panel.units.size(); ++u) {
      const std::vector<double>& params = panel.params_in(set, u);
      for (std::size_t i = 0; i < own.size(); ++i)
        own[i] = own[i] || (params[i] != set[0][i] && !(std::isnan(params[i]) && std::isnan(set[0][i])));
    }
  }
  widen_to_wholes(model, own);
  for (const std::string& name : estimated) {
    for (const std::size_t i : indices_of("parameter", name.substr(0, name.find('[')), model.params)) {
      if (panel.specific[i] || (!own[i] && !name.ends_with(']'))) continue;
      refuse(
          "{} is estimated as shared, but {}; start it at one value, as with --set, or let each unit have its own with "
          "--specific {} (PanelOptions::specific)",
          model.params[i], own[i] ? "it or the rest of its whole differs between the units" : "is named for one unit",
          model.params[i]);
    }
  }
  return own;
}

/// Looks at each unit's model and parameters, as before any run.
inline Warnings doubts_of_units(const PanelData& panel, const std::vector<Rows>& sets, const Team& team) {
  std::vector<Names> doubts;
  for (std::size_t u = 0; u < panel.units.size(); ++u)
    doubts.push_back(warnings_before_run(*panel.units[u], panel.sets_of(u, sets)).texts());
  Warnings warnings = panel.warnings;
  panel.relay(doubts, warnings, team);
  return warnings;
}

POMP_DRIVER FlatPanel flatten(const SharedPanel& panel, const std::vector<Rows>& sets, const Names& estimated,
                              const Team& team) {
  if (sets.empty()) refuse("there are no parameter sets");
  const ModelFacts& model = panel->units.front()->model;
  const std::vector<bool> own = parameters_by_unit(*panel, sets, estimated);
  const auto units = std::make_shared<Units>(panel);
  const auto flat = std::make_shared<Problem>(*panel->units.front());
  flat->parts = units, flat->warnings = doubts_of_units(*panel, sets, team);
  flat->model.process.list_flows = nullptr, flat->model.list_observed = nullptr, flat->model.extras = {};
  flat->model.params.clear(), flat->model.ranges.clear(), flat->data.times.clear(), flat->data.values.clear();

  Rows rows(sets.size());
  for (std::size_t u = 0; u < panel->units.size(); ++u) {
    std::string suffix = '[' + panel->labels[u] + ']';
    std::replace_if(
        suffix.begin(), suffix.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
    std::vector<std::size_t> positions = u == 0 ? std::vector<std::size_t>(own.size()) : units->positions.front();
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (u > 0 && !own[i]) continue;
      positions[i] = flat->model.params.size();
      flat->model.params.push_back(model.params[i] + (own[i] ? suffix : ""));
      Range& range = flat->model.ranges.emplace_back(model.ranges[i]);
      if (range.group != 0) range.group += u * own.size();
      for (std::size_t s = 0; s < sets.size(); ++s) rows[s].push_back(panel->params_in(sets[s], u)[i]);
    }
    units->positions.push_back(std::move(positions));
    const Series& data = panel->units[u]->data;
    flat->data.times.insert(flat->data.times.end(), data.times.begin(), data.times.end());
    flat->data.values.insert(flat->data.values.end(), data.values.begin(), data.values.end());
  }
  return {flat, std::move(rows)};
}

POMP_DRIVER Rows unflattened(const Problem& flat, std::span<const double> params) {
  Rows rows;
  for (std::size_t u = 0; u < flat.parts->labels.size(); ++u) rows.push_back(flat.parts->params_of(u, params));
  return rows;
}

POMP_DRIVER std::vector<Rows> sample_unit_sets(const SharedPanel& panel, const Rows& base, const Box& box,
                                               std::int64_t count, std::uint64_t seed) {
  const FlatPanel flat = flatten(panel, {base}, keys_of(box));
  std::vector<Rows> sets;
  for (const auto& row : sample_rows(flat.problem->model.params, flat.sets.front(), box, count, seed))
    sets.push_back(unflattened(*flat.problem, row));
  return sets;
}

POMP_DRIVER const Problem& problem_behind(const UntypedEstimates& estimates) { return *record_of(estimates).problem; }
POMP_DRIVER const Problem& problem_behind(const UntypedPosterior& posterior) { return *record_of(posterior).problem; }

}  // namespace pomp::detail::inline POMP_ABI
