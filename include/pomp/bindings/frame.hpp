// Results on their way to a data frame, without passing through text.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/calendar/dates.hpp>
#include <pomp/data/table.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/platform/memory.hpp>
#include <pomp/reshape/selection.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/simulations.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A column that writes itself into the memory of R or Python.
struct FrameColumn {
  std::string name;
  /// "number"; "date", in days since 1970; "text", as positions in `levels`; or "id", which is NaN
  /// for the data.
  const char* kind;
  std::size_t size;
  std::function<void(double*)> fill;
  Names levels{};
};

using Frame = std::vector<FrameColumn>;

inline FrameColumn frame_column(std::string name, const char* kind,
                                const std::vector<double>& values, Names levels = {}) {
  const auto fill = [values](double* out) { std::copy(values.begin(), values.end(), out); };
  return {std::move(name), kind, values.size(), fill, std::move(levels)};
}

/// With `may_be_dates`, it is a column of dates if every text is a date as the library writes one.
inline FrameColumn text_column(const TableColumn& column, bool may_be_dates) {
  const Levels levels(column);
  std::vector<double> days;
  for (const std::string& label : levels.labels) {
    const auto day = parse_date(label, DateOrder::day_first);
    if (day && label == date_text(*day)) days.push_back(*day);
  }
  const bool dated = may_be_dates && days.size() == levels.labels.size();
  std::vector<double> values;
  for (const std::size_t level : levels.of_row) {
    values.push_back(dated ? days[level] : static_cast<double>(level));
  }
  return frame_column(column.name, dated ? "date" : "text", values, levels.labels);
}

/// Text that reads as dates is taken as such, unless it names the units.
inline Frame frame_of(const Table& table, std::string_view unit_column) {
  Frame frame;
  for (const TableColumn& column : contents_of(table).columns) {
    if (column.kind == TableColumn::Kind::text || column.is_text()) {
      frame.push_back(text_column(column, !equal_ignoring_case(column.name, unit_column)));
    } else {
      frame.push_back(frame_column(column.name, "number", table.column(column.name)));
    }
  }
  return frame;
}

/// The batches of a run, as the data frame of R's pomp.
class SimulationFrame {
 public:
  void add(const Simulations& batch, bool include_data) {
    const Results& results = results_of(batch);
    const bool begins_unit = results.first_column == 0;
    if (begins_unit) {
      require_room(results.shape);
      units_.push_back(results.shape.problem->label);
      if (include_data) stretches_.push_back({batch, units_.size() - 1, true});
    }
    stretches_.push_back({batch, units_.size() - 1, false});
  }

  bool empty() const { return stretches_.empty(); }

  /// As `arrays`, it has each time once, and then the variables alone.
  Frame frame(bool arrays) const {
    Frame frame = arrays ? Frame{each_time()} : key_columns();
    for (std::size_t i = 0; i < shape().names.size(); ++i) frame.push_back(variable_column(i));
    return frame;
  }

 private:
  /// A batch, or the data that go before it.
  struct Stretch {
    const Results& results() const { return results_of(batch); }
    const Problem& problem() const { return *results().shape.problem; }
    const std::vector<double>& times() const {
      return is_data ? problem().data.times : results().shape.times;
    }
    std::size_t columns() const { return is_data ? 1 : results().columns; }

    /// In days, if the frame has dates.
    double shown_time(std::size_t k) const {
      const Calendar& calendar = problem().data.calendar;
      return calendar.in_tables ? calendar.days_at(times()[k]) : times()[k];
    }

    Simulations batch;
    std::size_t unit;
    bool is_data;
  };

  const RunShape& shape() const { return stretches_.front().results().shape; }
  const Series& data() const { return shape().problem->data; }
  const char* time_kind() const { return data().calendar.in_tables ? "date" : "number"; }

  void require_room(const RunShape& run) {
    // Each number is held twice for a moment: here, and in the host's frame.
    constexpr double bytes_per_cell = 2 * sizeof(double);
    // Each row also has its time and its id.
    const std::size_t cells = run.times.size() * (run.names.size() + 2);
    bytes_ += bytes_per_cell * static_cast<double>(run.columns()) * static_cast<double>(cells);
    require_memory(bytes_, "the simulations", "ask for their summary, or for fewer replicates");
  }

  /// A column of `value(stretch, column, k)`, for each replicate and each of its times.
  template <class Value>
  FrameColumn each_row(std::string name, const char* kind, Value value) const {
    std::size_t size = 0;
    for (const Stretch& stretch : stretches_) size += stretch.columns() * stretch.times().size();
    const auto fill = [stretches = stretches_, value, size](double* out) {
      ask_for_huge_pages(out, size * sizeof(double));
      for (const Stretch& stretch : stretches) {
        const std::size_t times = stretch.times().size();
        for (std::size_t column = 0; column < stretch.columns(); ++column) {
          for (std::size_t k = 0; k < times; ++k) *out++ = value(stretch, column, k);
        }
      }
    };
    return {std::move(name), kind, size, fill};
  }

  /// A column of `value(shape, column)`, which is missing for the data.
  template <class Value>
  FrameColumn each_replicate(std::string name, const char* kind, Value value) const {
    const auto of_row = [value](const Stretch& stretch, std::size_t column, std::size_t /*k*/) {
      if (stretch.is_data) return missing_value;
      const Results& results = stretch.results();
      return static_cast<double>(value(results.shape, results.first_column + column));
    };
    return each_row(std::move(name), kind, of_row);
  }

  FrameColumn each_time() const {
    std::vector<double> times;
    for (std::size_t k = 0; k < shape().times.size(); ++k) {
      times.push_back(stretches_.front().shown_time(k));
    }
    return frame_column(data().time_name, time_kind(), times);
  }

  /// The unit, the time, the set and the id.
  Frame key_columns() const {
    const auto unit = [](const Stretch& stretch, std::size_t /*column*/, std::size_t /*k*/) {
      return static_cast<double>(stretch.unit);
    };
    const auto time = [](const Stretch& stretch, std::size_t /*column*/, std::size_t k) {
      return stretch.shown_time(k);
    };
    const auto set = [](const RunShape& run, std::size_t column) { return run.set_of(column) + 1; };
    const auto id = [](const RunShape& run, std::size_t column) { return run.id_of(column); };

    Frame frame;
    if (!shape().problem->by.empty()) {
      frame.push_back(each_row(shape().problem->by, "text", unit));
      frame.back().levels = units_;
    }
    frame.push_back(each_row(data().time_name, time_kind(), time));
    if (shape().numbered_sets) frame.push_back(each_replicate(".set", "number", set));
    frame.push_back(each_replicate(".id", "id", id));
    return frame;
  }

  /// The states come first, and the data have none.
  FrameColumn variable_column(std::size_t i) const {
    const std::size_t states = shape().problem->model.states.size();
    const auto value = [i, states](const Stretch& stretch, std::size_t column, std::size_t k) {
      if (!stretch.is_data) return stretch.results().row(i, k)[column];
      return i < states ? missing_value : stretch.problem().observation(k)[i - states];
    };
    return each_row(shape().names[i], "number", value);
  }

  std::vector<Stretch> stretches_;
  Names units_;
  double bytes_ = 0;
};

}  // namespace pomp::detail::inline POMP_ABI
