#pragma once

#include <cstddef>
#include <pomp/commands/job.hpp>
#include <pomp/plot/results.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline Table series_table(const Series& series, const Names& inputs) {
  Table table;
  series.add_times(table, series.times);
  for (const auto& [names, values] : {std::pair(&series.names, &series.values), std::pair(&inputs, &series.inputs)}) {
    for (std::size_t i = 0; i < names->size(); ++i) {
      std::vector<double> column;
      for (std::size_t k = 0; k < series.times.size(); ++k) column.push_back((*values)[k * names->size() + i]);
      table.add((*names)[i], column);
    }
  }
  return table;
}

inline void data_command(Job& job, CommandOutput& output) {
  std::vector<Table> tables;
  for (const Series& series : job.series) tables.push_back(series_table(series, job.inputs));
  output.table(job.panel ? stacked(job.panel->by, job.panel->labels, tables) : tables.front());
  if (output.wants_figure())
    output.figure(job.panel ? plot_unit_series(job.panel->labels, job.series, tables)
                            : plot_series(job.series.front(), tables.front()));
}

}  // namespace pomp::detail::inline POMP_ABI
