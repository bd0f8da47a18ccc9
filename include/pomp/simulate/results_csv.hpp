#pragma once

#include <algorithm>
#include <cstddef>
#include <ostream>
#include <pomp/io/csv_writer.hpp>
#include <pomp/simulate/results.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline void write_bytes(std::ostream& out, const char* begin, const char* end) {
  if (!out.write(begin, end - begin)) throw RunError("cannot write the simulations");
}

/// What each row of a panel's unit starts with.
inline std::string unit_cell(const Problem& problem) { return problem.by.empty() ? "" : csv_text(problem.label) + ','; }

[[gnu::cold]] inline void write_header_and_data(std::ostream& out, const RunShape& shape, bool with_header,
                                                bool include_data) {
  const Problem& problem = *shape.problem;
  std::string text = (problem.by.empty() ? "" : csv_text(problem.by) + ',') + csv_text(problem.data.time_name) +
                     (shape.numbered_sets ? ",.set,.id" : ",.id");
  for (const std::string& name : shape.names) text += ',' + name;
  text += '\n';
  if (!with_header) text.clear();
  const std::size_t states = problem.model.states.size();
  for (std::size_t k = 0; include_data && k < problem.data.times.size(); ++k) {
    text += unit_cell(problem) + problem.data.time_text(problem.data.times[k]) +
            (shape.numbered_sets ? ",NA,data" : ",data");
    for (std::size_t i = 0; i < shape.names.size(); ++i)
      text += i < states ? ",NA" : ',' + number_text(problem.observation(k)[i - states]);
    text += '\n';
  }
  write_bytes(out, text.data(), text.data() + text.size());
}

inline void write_results(std::ostream& out, const Results& results, bool with_header, bool include_data) {
  const RunShape& shape = results.shape;
  write_header_and_data(out, shape, with_header, include_data && (with_header || results.first_column == 0));
  const std::string unit = unit_cell(*shape.problem);
  constexpr std::size_t chunk = std::size_t{1} << 16U;
  const std::size_t variables = shape.names.size();
  const std::size_t variable_stride = shape.times.size() * results.stride;
  std::vector<char> buffer(chunk + unit.size() + (variables + 4) * (max_number_chars + 1));
  char* at = buffer.data();
  Names dates;
  for (std::size_t k = 0; shape.problem->data.calendar.in_tables && k < shape.times.size(); ++k)
    dates.push_back(shape.problem->data.time_text(shape.times[k]) + ',');
  for (std::size_t column = 0; column < results.columns; ++column) {
    const auto set = static_cast<double>(shape.set_of(results.first_column + column) + 1);
    const auto id = static_cast<double>(shape.id_of(results.first_column + column));
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      const auto put = [&at](double value) {
        at = write_number(at, value);
        *at++ = ',';
      };
      if (!unit.empty()) at = std::copy(unit.begin(), unit.end(), at);
      if (dates.empty()) put(shape.times[k]);
      if (!dates.empty()) at = std::copy(dates[k].begin(), dates[k].end(), at);
      if (shape.numbered_sets) put(set);
      put(id);
      const double* const values = results.row(0, k) + column;
      for (std::size_t i = 0; i < variables; ++i) put(values[i * variable_stride]);
      at[-1] = '\n';
      if (at < buffer.data() + chunk) continue;
      write_bytes(out, buffer.data(), at);
      at = buffer.data();
    }
  }
  write_bytes(out, buffer.data(), at);
}

}  // namespace pomp::detail::inline POMP_ABI
