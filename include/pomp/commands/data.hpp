// The command `data`: the series as the model will see it.
#pragma once

#include <cstddef>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/plot/results.hpp>

namespace pomp::detail::inline POMP_ABI {

/// `values` are by time, and then by name.
inline void add_series_columns(Table& table, std::size_t times, const Names& names,
                               const std::vector<double>& values) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::vector<double> column;
    for (std::size_t k = 0; k < times; ++k) column.push_back(values[k * names.size() + i]);
    table.add(names[i], column);
  }
}

inline Table series_table(const Series& series, const Names& input_names) {
  Table table;
  series.add_times(table, series.times);
  add_series_columns(table, series.times.size(), series.names, series.values);
  add_series_columns(table, series.times.size(), input_names, series.inputs);
  return table;
}

inline void data_command(Job& job, CommandOutput& output) {
  const Units& units = *job.inputs.units;
  const std::vector<Series>& series = job.inputs.series;
  std::vector<Table> tables;
  for (const Series& each : series) tables.push_back(series_table(each, job.model.facts.inputs));
  output.table(table_of_units(units, tables));
  if (!output.wants_figure()) return;
  output.figure(units.is_panel() ? plot_unit_series(units.labels, series, tables)
                                 : plot_series(series.front(), tables.front()));
}

}  // namespace pomp::detail::inline POMP_ABI
