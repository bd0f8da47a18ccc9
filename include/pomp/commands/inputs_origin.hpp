// Without a stated origin, time 0 follows the first row of dated data. This finds where it matters.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <pomp/commands/inputs_data.hpp>
#include <pomp/reshape/window.hpp>
#include <pomp/simulate/simulator.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The first day of a table that the window of `how` keeps.
inline std::optional<double> first_day(const TableContents& table, const ReshapeOptions& how) {
  Binding binding = how.binding;
  if (!how.line_list.empty()) binding.time = how.line_list;
  const std::optional<Timeline> line = timeline_if_any(table, binding);
  if (!line || !line->dated) return std::nullopt;
  const Window window(how, true);
  std::optional<double> first;
  for (const double day : line->stamps) {
    if (window.holds(day)) first = std::min(day, first.value_or(day));
  }
  return first;
}

/// Rows that start later than their file have a later time 0 than they have as a unit among all.
inline void note_late_start(const Arguments& given, const PompOptions& options,
                            const Series& series, UnitData& data) {
  if (!data.chosen.times) return;
  const ReshapeOptions how = reshape_options(given, options);
  const TableContents& times = contents_of(*data.chosen.times);
  const auto of_file = first_day(rows_of(times, rows_meeting(times, how.where)), how);
  const auto of_chosen = first_day(contents_of(data.chosen.rows), how);
  if (!of_file || !of_chosen || *of_file >= *of_chosen) return;

  const double origin = series.calendar.origin;
  double earlier = origin - (*of_chosen - *of_file);
  if (ends_a_month(origin) && ends_a_month(*of_chosen) && ends_a_month(*of_file)) {
    const auto month_of = [](double day) {
      const CivilDate date = civil_date(day);
      return 12 * date.year + date.month;
    };
    earlier = month_start(0, month_of(origin) - month_of(*of_chosen) + month_of(*of_file) + 1) - 1;
  }
  data.notes.push_back(
      message("time 0 is {}, since the chosen rows start later than others; to start where all "
              "units do under {}, give {}",
              date_text(origin), option::by.name(), option::origin.set_to(date_text(earlier))));
}

/// Covariates that keep for ever their values at t0.
inline Covariates frozen_covariates(const Problem& problem) {
  const Names& names = problem.model.covariates;
  if (names.empty()) return {};
  const TimeSettings& settings = problem.schedule.settings();
  std::vector<double> values(names.size());
  settings.covariates->at(settings.t0, values.data());
  Table table{{"time", {0}}};
  for (std::size_t i = 0; i < names.size(); ++i) table.add(names[i], {values[i]});
  return {table, {.extrapolate = true}};
}

/// Whether a model's course depends on the time itself, as by a season or an event. A model's code
/// cannot be read, so this simulates it twice with the same noise, from two origins. Its covariates
/// are frozen, since they go by their dates. `table` holds the problem's data.
inline bool feels_origin(const Problem& problem, const Table& table, PompOptions options,
                         const Kernels& kernels, const std::vector<double>& params) {
  // This is no whole number of weeks, months or years.
  constexpr double shift_in_days = 101;
  // Rows that are less than a day apart move time 0 within the day.
  constexpr double part_of_day = 0.25;
  // They run side by side, at about the cost of one.
  constexpr std::int64_t replicates = 8;
  // Rounded times alone move a solver's result, but by far less than this share.
  constexpr double tolerance = 1e-3;
  if (kernels.rmeasure == nullptr && !problem.model.observed.empty()) return false;

  const Calendar& calendar = problem.data.calendar;
  const auto simulated = [&](double days_earlier) {
    options.binding.origin = date_text(calendar.origin - days_earlier);
    options.t0 = problem.schedule.settings().t0 + days_earlier / calendar.unit;
    const auto moved =
        std::make_shared<const Problem>(problem.model, table, options, Warnings::unheard());
    return Simulator(moved, kernels, {params}, {.nsim = replicates, .seed = 1, .threads = 1})
        .run({});
  };
  try {
    options.covariates = frozen_covariates(problem);
    const bool within_days = problem.data.step * calendar.unit < 1;
    const auto here = simulated(0);
    const auto there = simulated(shift_in_days + (within_days ? part_of_day : 0));
    for (std::size_t cell = 0; cell < here->shape.cells(); ++cell) {
      for (std::size_t column = 0; column < here->columns; ++column) {
        const double value = here->cell(cell)[column];
        const double change = std::abs(there->cell(cell)[column] - value);
        if (change > tolerance * (std::abs(value) + tolerance)) return true;
      }
    }
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
    // A real fault recurs in the run, which says it.
  }
  return false;
}

inline Doubt doubt_of_moving_origin(const Calendar& calendar) {
  const std::string origin = date_text(calendar.origin);
  return {DoubtKind::moving_origin,
          message("the model depends on the time itself, and time 0 is {} only because the data "
                  "start just after, so its parameters mean something else in data that start on "
                  "another day",
                  origin),
          message("give every run one origin, such as {}", option::origin.set_to(origin))};
}

}  // namespace pomp::detail::inline POMP_ABI
