#pragma once

#include <cstddef>
#include <pomp/commands/job.hpp>
#include <pomp/plot/results.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void data_command(Job& job, CommandOutput& output) {
  const Series& series = job.series;
  Table table;
  series.add_times(table, series.times);
  for (const auto& [names, values] :
       {std::pair(&series.names, &series.values), std::pair(&std::as_const(job.inputs), &series.inputs)}) {
    for (std::size_t i = 0; i < names->size(); ++i) {
      std::vector<double> column;
      for (std::size_t k = 0; k < series.times.size(); ++k) column.push_back((*values)[k * names->size() + i]);
      table.add((*names)[i], column);
    }
  }
  output.table(table);
  if (output.wants_figure()) output.figure(plot_series(series, table));
}

}  // namespace pomp::detail::inline POMP_ABI
