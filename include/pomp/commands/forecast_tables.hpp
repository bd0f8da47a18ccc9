// A forecast as a table: of its replicates, of its quantiles, or in a hub's form.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/commands/forecast_times.hpp>
#include <pomp/commands/job.hpp>
#include <pomp/infer/forecast/scores.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::detail::inline POMP_ABI {

/// They ascend. Those of the hubs are the default.
inline std::vector<double> asked_probabilities(const Arguments& given) {
  const std::string text = given[option::quantiles];
  if (text.empty() || text == "hub") return hub_probabilities();
  std::vector<double> all;
  std::string_view rest = text;
  while (!rest.empty()) {
    const double p = option_number(option::quantiles.name(), trim(take_until(rest, ',')));
    if (!(p >= 0 && p <= 1)) {
      refuse("{}: {} is no probability; write 5% as 0.05", option::quantiles.name(), p);
    }
    all.push_back(p);
  }
  std::sort(all.begin(), all.end());
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

/// Those of one variable at time k.
inline Quantiles quantiles_of(const Results& results, std::size_t variable, std::size_t k,
                              const std::vector<double>& probabilities) {
  std::vector<double> values(Statistics::first_quantile + probabilities.size());
  summarize_exactly({results.row(variable, k), results.columns}, probabilities, values.data());
  values.erase(values.begin(), values.begin() + Statistics::first_quantile);
  return {probabilities, values};
}

inline Table quantile_table(const Simulations& forecast, double origin,
                            const std::vector<double>& probabilities) {
  const Results& results = results_of(forecast);
  const RunShape& shape = results.shape;
  const HorizonRule rule(shape.problem->data);
  std::vector<double> times;
  std::vector<double> horizons;
  Names variables;
  std::vector<double> levels;
  std::vector<double> values;
  for (std::size_t k = 0; k < shape.times.size(); ++k) {
    for (std::size_t j = 0; j < shape.names.size(); ++j) {
      const Quantiles found = quantiles_of(results, j, k, probabilities);
      values.insert(values.end(), found.values.begin(), found.values.end());
      levels.insert(levels.end(), probabilities.begin(), probabilities.end());
      times.resize(values.size(), shape.times[k]);
      horizons.resize(values.size(), rule.between(origin, shape.times[k]));
      variables.resize(values.size(), shape.names[j]);
    }
  }
  Table table;
  shape.problem->data.add_times(table, times);
  table.add("horizon", horizons);
  table.add_text("variable", variables);
  table.add("quantile", levels);
  table.add("value", values);
  return table;
}

/// A row for each time of each replicate.
inline Table replicate_table(const Results& results) {
  const RunShape& shape = results.shape;
  const auto column_of = [&](auto value) {
    std::vector<double> values;
    for (std::size_t c = 0; c < results.columns; ++c) {
      for (std::size_t k = 0; k < shape.times.size(); ++k) values.push_back(value(c, k));
    }
    return values;
  };
  Table table;
  shape.problem->data.add_times(
      table, column_of([&](std::size_t /*c*/, std::size_t k) { return shape.times[k]; }));
  table.add(".id", column_of([&](std::size_t c, std::size_t /*k*/) {
              return static_cast<double>(shape.id_of(c));
            }));
  for (std::size_t j = 0; j < shape.names.size(); ++j) {
    table.add(shape.names[j],
              column_of([&](std::size_t c, std::size_t k) { return results.row(j, k)[c]; }));
  }
  return table;
}

struct HubTarget {
  /// Among the observed variables.
  std::size_t variable;
  std::string name;
};

/// TARGET, or VARIABLE=TARGET.
inline HubTarget read_hub_target(const ModelFacts& model, const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals != text.npos) {
    return {index_of("observed variable", text.substr(0, equals), model.observed),
            text.substr(equals + 1)};
  }
  if (model.observed.size() != 1) {
    refuse("the model observes {}, so say which is the target, as in {}",
           comma_list(model.observed), option::hub.set_like("VARIABLE=" + text));
  }
  return {0, text};
}

/// Refuses what a hub could not take.
inline HubTarget hub_target(const Job& job) {
  if (!job.inputs.units->problems.front()->data.calendar.exists()) {
    refuse("a hub's file has dates, so {} needs data that have them too", option::hub.name());
  }
  if (!job.inputs.units->is_panel() && job.inputs.place.empty()) {
    refuse("a hub's file names each location; give the data a column of them, and name it with {}",
           option::by.set_like("COLUMN"));
  }
  return read_hub_target(job.model.facts, job.given[option::hub]);
}

/// A hub counts its horizons in intervals, from the first time after the origin.
inline Table hub_table(const Job& job, const std::vector<Simulations>& forecasts,
                       const std::vector<double>& origins,
                       const std::vector<double>& probabilities) {
  const Units& units = *job.inputs.units;
  const HubTarget target = hub_target(job);
  Names references;
  Names locations;
  std::vector<double> horizons;
  Names dates;
  std::vector<double> levels;
  std::vector<double> values;
  for (std::size_t u = 0; u < units.size(); ++u) {
    const Results& results = results_of(forecasts[u]);
    const Series& data = results.shape.problem->data;
    const double slack = results.shape.problem->schedule.time_slack();
    // Units that end earlier than others still share one date of reference.
    const double origin = *std::max_element(origins.begin(), origins.end());
    std::string reference;
    double horizon = 0;
    for (std::size_t k = 0; k < results.shape.times.size(); ++k) {
      const double time = results.shape.times[k];
      const Quantiles found =
          quantiles_of(results, units.model().states.size() + target.variable, k, probabilities);
      if (time <= origin + slack || std::isnan(found.values.front())) continue;
      if (reference.empty()) reference = data.time_text(time);
      values.insert(values.end(), found.values.begin(), found.values.end());
      levels.insert(levels.end(), probabilities.begin(), probabilities.end());
      references.resize(values.size(), reference);
      locations.resize(values.size(), units.is_panel() ? units.labels[u] : job.inputs.place);
      horizons.resize(values.size(), horizon);
      dates.resize(values.size(), data.time_text(time));
      ++horizon;
    }
    if (reference.empty() || reference != references.front()) {
      refuse(
          "{}",
          units.located(
              u, "its forecast does not start on the same date as the others', which a hub needs"));
    }
  }
  Table table;
  table.add_text("reference_date", references);
  table.add_text("location", locations);
  table.add("horizon", horizons);
  table.add_text("target", Names(values.size(), target.name));
  table.add_text("target_end_date", dates);
  table.add_text("output_type", Names(values.size(), "quantile"));
  table.add("output_type_id", levels);
  table.add("value", values);
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
