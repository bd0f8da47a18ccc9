// Results on their way to a data frame, without passing through text.
#pragma once

#include <algorithm>
#include <functional>
#include <pomp/data/dates.hpp>
#include <pomp/data/selection.hpp>
#include <pomp/data/table.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/simulations.hpp>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A column that writes itself into the memory of R or Python.
struct FrameColumn {
  std::string name;
  /// "number"; "date", in days since 1970; "text", as positions in `levels`; or "id", which is NaN for the data.
  const char* kind;
  std::size_t size;
  std::function<void(double*)> fill;
  Names levels{};
};

using Frame = std::vector<FrameColumn>;

inline FrameColumn frame_column(std::string name, const char* kind, const std::vector<double>& values,
                                Names levels = {}) {
  return {std::move(name), kind, values.size(), [values](double* out) { std::copy(values.begin(), values.end(), out); },
          std::move(levels)};
}

/// Text that reads as dates is taken as such, unless it names the units.
inline Frame frame_of(const Table& table, std::string_view unit_column) {
  Frame frame;
  for (const TableColumn& column : contents_of(table).columns) {
    if (column.kind != TableColumn::Kind::text && !column.is_text()) {
      frame.push_back(frame_column(column.name, "number", table.column(column.name)));
      continue;
    }
    const Levels levels(column);
    std::vector<double> days, values;
    for (const std::string& label : levels.labels) {
      if (const auto day = parse_date(label, DateOrder::day_first); day && label == date_text(*day))
        days.push_back(*day);
    }
    const bool dated = column.name != unit_column && days.size() == levels.labels.size();
    for (const std::size_t level : levels.of_row) values.push_back(dated ? days[level] : static_cast<double>(level));
    frame.push_back(frame_column(column.name, dated ? "date" : "text", values, levels.labels));
  }
  return frame;
}

/// The batches of a run, as the data frame of R's pomp.
class SimulationFrame {
 public:
  void add(const Simulations& batch, bool include_data) {
    const Results& results = results_of(batch);
    const RunShape& shape = results.shape;
    if (results.first_column == 0) {
      // They are held twice for a moment.
      bytes_ += 16.0 * static_cast<double>(shape.columns()) *
                static_cast<double>(shape.times.size() * (shape.names.size() + 2));
      require_memory(bytes_, "the simulations", "ask for their summary, or for fewer replicates");
      units_.push_back(shape.problem->label);
      if (include_data) parts_.push_back({batch, units_.size() - 1, true});
    }
    parts_.push_back({batch, units_.size() - 1, false});
  }

  bool empty() const { return parts_.empty(); }

  /// As `arrays`, it has each time once, and then the variables alone.
  Frame frame(bool arrays) const {
    const RunShape& shape = parts_.front().results().shape;
    const Series& data = shape.problem->data;
    const char* const time_kind = data.calendar.in_tables ? "date" : "number";
    const auto time = [](const Part& part, std::size_t /*column*/, std::size_t k) {
      const Calendar& calendar = part.results().shape.problem->data.calendar;
      return calendar.in_tables ? calendar.days_at(part.times()[k]) : part.times()[k];
    };
    Frame frame;
    if (arrays) {
      std::vector<double> times;
      for (std::size_t k = 0; k < shape.times.size(); ++k) times.push_back(time(parts_.front(), 0, k));
      frame.push_back(frame_column(data.time_name, time_kind, times));
    } else {
      if (!shape.problem->by.empty()) {
        frame.push_back(each_row(shape.problem->by, "text", [](const Part& part, std::size_t, std::size_t) {
          return static_cast<double>(part.unit);
        }));
        frame.back().levels = units_;
      }
      frame.push_back(each_row(data.time_name, time_kind, time));
      if (shape.numbered_sets)
        frame.push_back(each_replicate(".set", "number",
                                       [](const RunShape& run, std::size_t column) { return run.set_of(column) + 1; }));
      frame.push_back(
          each_replicate(".id", "id", [](const RunShape& run, std::size_t column) { return run.id_of(column); }));
    }
    const std::size_t states = shape.problem->model.states.size();
    for (std::size_t i = 0; i < shape.names.size(); ++i) {
      frame.push_back(
          each_row(shape.names[i], "number", [i, states](const Part& part, std::size_t column, std::size_t k) {
            if (!part.is_data) return part.results().row(i, k)[column];
            return i < states ? missing_value : part.results().shape.problem->observation(k)[i - states];
          }));
    }
    return frame;
  }

 private:
  /// A batch, or the data that go before it.
  struct Part {
    const Results& results() const { return results_of(batch); }
    const std::vector<double>& times() const {
      return is_data ? results().shape.problem->data.times : results().shape.times;
    }
    std::size_t columns() const { return is_data ? 1 : results().columns; }

    Simulations batch;
    std::size_t unit;
    bool is_data;
  };

  template <class Value>
  FrameColumn each_row(std::string name, const char* kind, Value value) const {
    std::size_t size = 0;
    for (const Part& part : parts_) size += part.columns() * part.times().size();
    return {std::move(name), kind, size, [parts = parts_, value, size](double* out) {
              ask_for_huge_pages(out, size * sizeof(double));
              for (const Part& part : parts) {
                for (std::size_t column = 0, times = part.times().size(); column < part.columns(); ++column) {
                  for (std::size_t k = 0; k < times; ++k) *out++ = value(part, column, k);
                }
              }
            }};
  }

  template <class Value>
  FrameColumn each_replicate(std::string name, const char* kind, Value value) const {
    return each_row(std::move(name), kind, [value](const Part& part, std::size_t column, std::size_t /*k*/) {
      return part.is_data ? missing_value
                          : static_cast<double>(value(part.results().shape, part.results().first_column + column));
    });
  }

  std::vector<Part> parts_;
  Names units_;
  double bytes_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
