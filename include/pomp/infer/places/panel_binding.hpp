#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <pomp/infer/places/panel_data.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Gives dated units one calendar, so that a time means the same day in each. Returns whether it did.
inline bool share_calendar(const PanelData& panel, const ModelFacts& model, const UnitTables& data, bool leads_in,
                           PompOptions& options) {
  double origin = infinity, unit = 0;
  for (std::size_t u = 0; u < data.tables.size(); ++u) {
    const Calendar own = panel.in_unit(u, [&] { return bind_series(model, data.tables[u], options).calendar; });
    if (!own.in_tables) return false;
    origin = std::min(origin, own.origin), unit = own.unit;
  }
  options.binding.origin =
      date_text(leads_in && unit == days_in_year ? month_start(civil_date(origin).year, 1) : origin);
  return true;
}

/// A whole is shared or specific as one.
inline void widen_to_wholes(const ModelFacts& model, std::vector<bool>& chosen) {
  for (std::size_t i = 0; i < chosen.size(); ++i) {
    for (std::size_t j = 0; j < chosen.size() && chosen[i] && model.ranges[i].group != 0; ++j)
      chosen[j] = chosen[j] || model.ranges[j].group == model.ranges[i].group;
  }
}

inline std::vector<bool> specific_parameters(const ModelFacts& model, const Names& names) {
  std::vector<bool> chosen(model.params.size());
  for (const std::string& name : names) {
    for (const std::size_t i : indices_of("parameter", name, model.params)) chosen[i] = true;
  }
  widen_to_wholes(model, chosen);
  return chosen;
}

/// A panel with its units named, and not yet bound.
inline PanelData panel_frame(const UnitTables& data, const PompOptions& options, bool joint = false) {
  return {data.by, data.labels, data.positions, {options.warn, options.strict}, joint};
}

inline void bind_units(PanelData& panel, const ModelFacts& model, const UnitTables& data, const PanelOptions& how,
                       PompOptions options) {
  panel.specific = specific_parameters(model, how.specific);
  if (how.lead_in && !is_non_negative(*how.lead_in))
    refuse("the lead-in is {}, but must be finite and >= 0", *how.lead_in);
  std::vector<double> starts(data.tables.size(), unset);
  for (const auto& [label, t0] : how.t0) starts[panel.position_of(label)] = t0;
  options.warn = {}, options.strict = false;
  const bool dated = share_calendar(panel, model, data, how.lead_in.has_value(), options);

  const CovariateOptions reading = options_of(options.covariates);
  std::optional<UnitTables> covariates;
  if (contents_of(source_of(options.covariates)).find(data.by) != nullptr)
    covariates.emplace(source_of(options.covariates), data.by);
  std::vector<Names> doubts;
  const double common_t0 = options.t0;
  for (std::size_t u = 0; u < data.tables.size(); ++u) {
    panel.in_unit(u, [&] {
      if (covariates) options.covariates = {covariates->at(data.labels[u]), reading};
      options.t0 = common_t0;
      if (how.lead_in) options.t0 = bind_series(model, data.tables[u], options).times.front() - *how.lead_in;
      if (!std::isnan(starts[u])) options.t0 = starts[u];
      const auto unit = std::make_shared<Problem>(model, data.tables[u], options);
      if (u > 0 && unit->data.calendar.exists() != panel.units.front()->data.calendar.exists())
        refuse("some units have dates and others numbers for their times; use one kind");
      unit->data.calendar.in_tables |= dated;
      unit->by = data.by, unit->label = data.labels[u];
      double cost = 0;
      for (std::size_t k = 0; k < unit->schedule.size(); ++k) cost += 1 + static_cast<double>(unit->schedule[k].steps);
      panel.costs.push_back(cost), doubts.push_back(unit->warnings.texts()), panel.units.push_back(unit);
    });
  }
  panel.relay(doubts, panel.warnings);
}

POMP_DRIVER SharedPanel bind_panel(const ModelFacts& model, const Table& data, const PanelOptions& how,
                                   const PompOptions& options) {
  if (how.by.empty()) refuse("name the column that tells the units apart, in PanelOptions::by");
  const UnitTables tables(data, how.by);
  const auto panel = std::make_shared<PanelData>(panel_frame(tables, options, how.joint));
  bind_units(*panel, model, tables, how, options);
  return panel;
}

POMP_DRIVER const Names& labels_of(const PanelData& panel) { return panel.labels; }
POMP_DRIVER Names warnings_of(const PanelData& panel) { return panel.warnings.texts(); }

POMP_DRIVER SharedProblem unit_of(const PanelData& panel, const std::string& label) {
  const auto alone = std::make_shared<Problem>(*panel.units[panel.position_of(label)]);
  alone->by.clear(), alone->warnings = panel.warnings;
  return alone;
}

}  // namespace pomp::detail::inline POMP_ABI
