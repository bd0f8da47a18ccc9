// The commands that call one component of a model, for each row of a table of states.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <pomp/commands/job.hpp>
#include <pomp/engine/bound_model.hpp>
#include <pomp/infer/filter/filter.hpp>
#include <pomp/model/parameter_rows.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The columns of these names, row by row.
inline Rows rows_in(const Table& given, const Names& names, bool may_be_missing) {
  const TableContents& table = contents_of(given);
  require_rows(table);
  Rows rows(table.rows());
  for (const std::string& name : names) {
    const TableColumn& column = table.at(name);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      rows[row].push_back(may_be_missing ? table.number(column, row)
                                         : table.finite_number(column, row, "give every state"));
    }
  }
  return rows;
}

/// What the four commands share.
struct Components {
  Components(const Job& of, const char* command)
      : job(of),
        problem(*of.inputs.lone_problem()),
        call{problem, of.model.fixed, only_set(of, command)},
        states(
            problem.model.states.begin(),
            problem.model.states.begin() + static_cast<std::ptrdiff_t>(problem.model.own_states)) {}

  /// A number, or for dated data a date too.
  double time(const option::Text& which) const {
    const std::string text = job.given[which];
    if (!problem.data.calendar.exists() || !is_date(text)) return option_number(which.name(), text);
    return problem.data.calendar.time_of(read_moment(which, text, true).stamp);
  }

  /// Under one seed, each component has random numbers of its own for each time and row.
  Stream<double> rng(Purpose purpose, double when, std::size_t row) const {
    const std::uint64_t seed = derive_seed(job.seed, std::bit_cast<std::uint64_t>(when));
    return {StreamFamily(seed, purpose).member(row + 1)};
  }

  Rows given_states() const { return rows_in(job.given[option::x], states, false); }

  const Job& job;
  const Problem& problem;
  ComponentCall call;
  Names states;
};

inline void rinit_command(Job& job, CommandOutput& output) {
  const Components model(job, "rinit");
  constexpr std::int64_t most_rows = 100'000'000;
  const std::size_t count = checked_count("nsim", job.given[option::nsim], most_rows);
  require_memory(static_cast<double>(count * (3 * model.states.size() + 6) * sizeof(double)),
                 "the states", "ask for fewer");
  Rows rows(count, std::vector<double>(model.states.size()));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    stop_if_asked();
    Stream<double> rng = model.rng(Purpose::design, 0, i);
    model.call.rinit(rows[i], rng);
  }
  output.table(rows_table(model.states, rows));
}

inline void rprocess_command(Job& job, CommandOutput& output) {
  const Components model(job, "rprocess");
  const double start = job.given.has(option::start) ? model.time(option::start)
                                                    : model.problem.schedule.settings().t0;
  const double end = model.time(option::end);
  Rows rows = model.given_states();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Stream<double> rng = model.rng(Purpose::state, start, i);
    model.call.rprocess(rows[i], start, end, rng);
  }
  output.table(rows_table(model.states, rows));
}

inline void rmeasure_command(Job& job, CommandOutput& output) {
  const Components model(job, "rmeasure");
  const Names& observed = model.problem.model.observed;
  require_rmeasure(job);
  if (observed.empty()) refuse("this model observes nothing");
  const double time = model.time(option::at);
  Rows draws;
  for (const std::vector<double>& state : model.given_states()) {
    stop_if_asked();
    Stream<double> rng = model.rng(Purpose::measurement, time, draws.size());
    model.call.rmeasure(state, time, draws.emplace_back(observed.size()), rng);
  }
  output.table(rows_table(observed, draws));
}

/// The values that were given, or else the data's at that time.
inline Rows observations_at(const Components& model, double time) {
  const Series& data = model.problem.data;
  if (model.job.given.has(option::y)) return rows_in(model.job.given[option::y], data.names, true);
  const double slack = model.problem.schedule.time_slack();
  const auto row = std::lower_bound(data.times.begin(), data.times.end(), time - slack);
  if (row == data.times.end() || *row > time + slack) {
    refuse("the data have no row at {}; give the observations with {}", data.when(time),
           option::y.name());
  }
  const auto values = model.problem.observation(static_cast<std::size_t>(row - data.times.begin()));
  return {{values.begin(), values.end()}};
}

inline void dmeasure_command(Job& job, CommandOutput& output) {
  const Components model(job, "dmeasure");
  if (job.model.fixed.dmeasure == nullptr) refuse("this model has no dmeasure");
  const double time = model.time(option::at);
  const Rows x = model.given_states();
  const Rows y = observations_at(model, time);
  if (x.size() != y.size() && std::min(x.size(), y.size()) > 1) {
    refuse("{} has {} rows and {} has {}; give both as many, or one of them one", option::x.name(),
           x.size(), option::y.name(), y.size());
  }
  std::vector<double> densities;
  for (std::size_t i = 0; i < std::max(x.size(), y.size()); ++i) {
    stop_if_asked();
    densities.push_back(model.call.dmeasure(x[i % x.size()], time, y[i % y.size()]));
  }
  output.table({{"log.density", densities}});
}

}  // namespace pomp::detail::inline POMP_ABI
