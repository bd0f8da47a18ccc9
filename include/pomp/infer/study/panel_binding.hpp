// Binding a model to each unit of a long table, or to a lone series.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include <pomp/infer/study/parameter_list.hpp>
#include <pomp/infer/study/units.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The units of a table, named but not yet bound.
inline Units named_units(const UnitTables& data, Warnings warnings, bool joint) {
  return {data.by, data.labels, data.positions, std::move(warnings), joint};
}

/// Whether time 0 is 1 January where no origin is stated, as a seasonal model in years expects.
inline bool starts_at_new_year(const Calendar& calendar, bool leads_in) {
  return leads_in && calendar.unit == days_in_year;
}

/// Gives dated units one calendar, so that a time means the same day in each. Returns whether they
/// needed an origin for that.
inline bool share_calendar(const Units& units, const ModelFacts& model,
                           const std::vector<Table>& data, bool leads_in, PompOptions& options) {
  if (!units.is_panel() && !leads_in) return false;
  Calendar shared{.origin = infinity};
  for (std::size_t u = 0; u < units.size(); ++u) {
    const Calendar own =
        units.in_unit(u, [&] { return bind_series(model, data[u], options).calendar; });
    if (!own.exists() || own.has_stated_origin) return false;
    shared.origin = std::min(shared.origin, own.origin);
    shared.unit = own.unit;
  }
  if (starts_at_new_year(shared, leads_in)) {
    shared.origin = month_start(civil_date(shared.origin).year, 1);
  } else if (!units.is_panel()) {
    return false;
  }
  options.binding.origin = date_text(shared.origin);
  return true;
}

/// Doubts covariates that are timed by numbers, in a panel whose time 0 follows its first row.
inline void doubt_undated_covariates(Problem& unit, bool leads_in) {
  const CovariateLookup& covariates = *unit.schedule.settings().covariates;
  const Calendar& calendar = unit.data.calendar;
  if (covariates.size() == 0 || covariates.dated()) return;
  if (starts_at_new_year(calendar, leads_in)) return;
  unit.warnings.add(
      Doubt{DoubtKind::moving_origin,
            message("the data have dates but the covariates numbers, which are counted from {}",
                    date_text(calendar.origin)),
            message("give the covariates dates too, or the date that is time 0 with {}",
                    setting::origin.set_like("YYYY-MM-DD"))}
          .about("covariates"));
}

/// Gives each unit its problem. `data` has a table for each.
inline void bind_units(Units& units, const ModelFacts& model, const std::vector<Table>& data,
                       const PanelOptions& how, PompOptions options) {
  POMP_ASSERT(units.size() == data.size() && units.problems.empty());
  units.specific = specific_parameters(model, how.specific);
  units.named_specific = how.specific;
  if (how.lead_in && !is_non_negative(*how.lead_in)) {
    refuse("the lead-in is {}, but must be finite and >= 0", *how.lead_in);
  }
  std::vector<std::optional<double>> given_t0(units.size());
  for (const auto& [label, t0] : how.t0) {
    std::optional<double>& own = given_t0[units.position_of(label)];
    if (!std::isnan(t0)) own = t0;
  }
  const bool leads_in = how.lead_in.has_value();
  const bool gained_origin = share_calendar(units, model, data, leads_in, options);

  const CovariateOptions reading = options_of(options.covariates);
  std::optional<UnitTables> covariates;
  if (units.is_panel() && contents_of(source_of(options.covariates)).find(units.by) != nullptr) {
    covariates.emplace(source_of(options.covariates), units.by);
  }

  const auto bind = [&](std::size_t u) {
    PompOptions own = options;
    if (covariates) own.covariates = {covariates->at(units.labels[u]), reading};
    if (leads_in) own.t0 = bind_series(model, data[u], own).times.front() - *how.lead_in;
    own.t0 = given_t0[u].value_or(own.t0);
    auto unit = std::make_shared<Problem>(model, data[u], own,
                                          units.is_panel() ? Warnings::unheard() : units.warnings);
    if (u > 0 && unit->data.calendar.exists() != units.problems.front()->data.calendar.exists()) {
      refuse("some units have dates and others numbers for their times; use one kind");
    }
    if (gained_origin && units.is_panel()) {
      unit->data.calendar.in_tables = true;
      doubt_undated_covariates(*unit, leads_in);
    }
    unit->by = units.by;
    unit->label = units.labels[u];
    return unit;
  };
  std::vector<Doubts> doubts;
  for (std::size_t u = 0; u < units.size(); ++u) {
    const SharedProblem unit = units.in_unit(u, [&] { return bind(u); });
    units.problems.push_back(unit);
    units.costs.push_back(cost_of(*unit));
    doubts.push_back(unit->warnings.doubts());
  }
  units.relay(doubts, units.warnings);
}

}  // namespace pomp::detail::inline POMP_ABI
