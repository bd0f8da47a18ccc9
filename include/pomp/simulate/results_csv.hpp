// Writes simulations as CSV, with a row for each replicate at each time, as in R's pomp.
#pragma once

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <string>
#include <vector>

#include <pomp/io/csv_writer.hpp>
#include <pomp/simulate/results.hpp>

namespace pomp::detail::inline POMP_ABI {

inline void write_bytes(std::ostream& out, const char* begin, const char* end) {
  if (!out.write(begin, end - begin)) throw RunError("cannot write the simulations");
}

/// What each row of a panel's unit starts with.
inline std::string unit_cell(const Problem& problem) {
  return problem.by.empty() ? "" : csv_text(problem.label) + ',';
}

[[gnu::cold]] inline std::string simulations_header(const RunShape& shape) {
  const Problem& problem = *shape.problem;
  std::string text = problem.by.empty() ? "" : csv_text(problem.by) + ',';
  text += csv_text(problem.data.time_name);
  text += shape.numbered_sets ? ",.set,.id" : ",.id";
  for (const std::string& name : shape.names) text += ',' + name;
  text += '\n';
  return text;
}

/// The data as the rows of a replicate with the id "data", whose states are missing.
[[gnu::cold]] inline std::string data_as_replicate(const RunShape& shape) {
  const Problem& problem = *shape.problem;
  const std::size_t states = problem.model.states.size();
  std::string text;
  for (std::size_t k = 0; k < problem.data.times.size(); ++k) {
    text += unit_cell(problem) + problem.data.time_text(problem.data.times[k]);
    text += shape.numbered_sets ? ",NA,data" : ",data";
    for (std::size_t i = 0; i < shape.names.size(); ++i) {
      text += i < states ? ",NA" : ',' + number_text(problem.observation(k)[i - states]);
    }
    text += '\n';
  }
  return text;
}

/// Each time as a date with a comma after it; or nothing, if tables show times as numbers.
[[gnu::cold]] inline Names date_cells(const RunShape& shape) {
  const Series& data = shape.problem->data;
  Names dates;
  if (!data.calendar.in_tables) return dates;
  for (const double time : shape.times) dates.push_back(data.time_text(time) + ',');
  return dates;
}

inline void write_replicates(std::ostream& out, const Results& results) {
  // Rows collect in a buffer until it holds this many bytes, so that `out` gets few calls.
  constexpr std::size_t bytes_per_write = std::size_t{1} << 16U;
  // The time, set and id take this many numbers' room, with one to spare for a date.
  constexpr std::size_t leading_numbers = 4;
  const RunShape& shape = results.shape;
  const std::string unit = unit_cell(*shape.problem);
  const Names dates = date_cells(shape);
  const std::size_t variables = shape.names.size();
  const std::size_t variable_stride = shape.times.size() * results.stride;
  const std::size_t longest_row =
      unit.size() + (variables + leading_numbers) * (max_number_chars + 1);
  std::vector<char> buffer(bytes_per_write + longest_row);
  char* at = buffer.data();
  const auto put = [&at](double value) {
    at = write_number(at, value);
    *at++ = ',';
  };
  for (std::size_t column = 0; column < results.columns; ++column) {
    const auto set = static_cast<double>(shape.set_of(results.first_column + column) + 1);
    const auto id = static_cast<double>(shape.id_of(results.first_column + column));
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      if (!unit.empty()) at = std::copy(unit.begin(), unit.end(), at);
      if (dates.empty()) {
        put(shape.times[k]);
      } else {
        at = std::copy(dates[k].begin(), dates[k].end(), at);
      }
      if (shape.numbered_sets) put(set);
      put(id);
      const double* const values = results.row(0, k) + column;
      for (std::size_t i = 0; i < variables; ++i) put(values[i * variable_stride]);
      // The end of the line takes the place of the last comma.
      at[-1] = '\n';
      if (at < buffer.data() + bytes_per_write) continue;
      write_bytes(out, buffer.data(), at);
      at = buffer.data();
    }
  }
  write_bytes(out, buffer.data(), at);
}

/// The data, if they are included, come only after a header or before a run's first replicate.
inline void write_results(std::ostream& out, const Results& results, bool with_header,
                          bool include_data) {
  std::string opening;
  if (with_header) opening = simulations_header(results.shape);
  if (include_data && (with_header || results.first_column == 0)) {
    opening += data_as_replicate(results.shape);
  }
  write_bytes(out, opening.data(), opening.data() + opening.size());
  write_replicates(out, results);
}

}  // namespace pomp::detail::inline POMP_ABI
