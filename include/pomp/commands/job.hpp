// What a command is handed, and the steps that several commands take with it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/inputs.hpp>
#include <pomp/commands/inputs_constants.hpp>
#include <pomp/commands/inputs_times.hpp>
#include <pomp/commands/output.hpp>
#include <pomp/parallel/packing.hpp>
#include <pomp/parallel/parallel.hpp>
#include <pomp/parallel/seed.hpp>

namespace pomp::detail::inline POMP_ABI {

/// 0 stands for all cores.
inline int checked_threads(const Arguments& given) {
  // A round number that an int holds.
  constexpr std::int64_t bound = 1'000'000'000;
  const auto threads =
      static_cast<int>(std::clamp(given[option::threads].value_or(0), -bound, bound));
  thread_count(threads);
  return threads;
}

/// The program with its constants. Dates and lengths of time among the options become numbers.
inline Program prepared(Program program, Arguments& given) {
  settle_times(program, given);
  fill_constants(program, given);
  return program;
}

/// One run of a command. Making it reads and checks the inputs. Its warnings, and any draft that
/// goes into a table, pass through `reword`; the front rewords notes and errors itself.
struct Job {
  Job(const Program& offered, Arguments arguments, Needs needs, Reword words, Team processes = {},
      std::shared_ptr<History> history = {})
      : program(prepared(offered, arguments)),
        asked(arguments),
        given(std::move(arguments)),
        reword(words),
        team(std::move(processes)),
        model(program, given, needs),
        threads(checked_threads(given)),
        seed(settle_seed(given[option::seed], team)),
        inputs(read_inputs(program, given, model, needs, reword, team, std::move(history))) {}

  Program program;
  /// The options as they came, from which a job for another moment can be made.
  Arguments asked;
  /// The same, with each table as it was known at the moment of this job.
  Arguments given;
  Reword reword;
  Team team;
  ChosenModel model;
  int threads;
  std::uint64_t seed;
  Inputs inputs;
};

inline void warn(const Job& job, const Doubt& doubt) {
  Warnings(job.inputs.units->warnings).add(doubt);
}

/// Passes on the doubts of each unit.
inline void relay_doubts(const Job& job, const std::vector<Doubts>& doubts) {
  Warnings warnings = job.inputs.units->warnings;
  job.inputs.units->relay(doubts, warnings, job.team);
}

/// A table for each unit, as one.
inline Table table_of_units(const Units& units, const std::vector<Table>& tables) {
  return units.is_panel() ? stacked(units.by, units.labels, tables) : tables.front();
}

/// Call this once the command's own options have passed, so that a refusal is the only message.
inline void announce_seed(const Job& job, CommandOutput& output) {
  if (!job.given.has(option::seed)) output.seed(job.seed);
}

/// For a method that checks its own options: its first report shows that they have passed.
inline Progress progress_announcing_seed(const Job& job, CommandOutput& output) {
  const Progress progress = output.progress(false);
  const auto announced = std::make_shared<bool>();
  return [&job, &output, progress, announced](double fraction) {
    if (!std::exchange(*announced, true)) announce_seed(job, output);
    if (progress) progress(fraction);
  };
}

/// A job that was given no seed takes that of its checkpoint, if `seed_in` finds one there.
inline void take_checkpoint_seed(Job& job,
                                 std::optional<std::uint64_t> (*seed_in)(const std::string& path)) {
  if (job.given.has(option::seed)) return;
  const auto own_seed = [&] {
    return std::vector{seed_in(job.given[option::checkpoint]).value_or(job.seed)};
  };
  job.seed = gather_values<std::uint64_t>(ranks_of(job.team), own_seed).front();
}

/// The filter that `choice` names, if it was given.
inline std::optional<FilterKind> asked_filter(const Arguments& given, const option::Text& choice) {
  if (!given.has(choice)) return std::nullopt;
  constexpr std::array kinds{FilterKind::bootstrap, FilterKind::guided};
  return kinds[index_of("filter", given[choice], Names{name_of(kinds[0]), name_of(kinds[1])})];
}

/// The one row of parameters, for a command that takes no more.
inline const std::vector<double>& only_set(const Job& job, const char* command) {
  const Rows& rows = job.inputs.rows;
  if (rows.size() > 1) {
    refuse("{} takes one parameter set, but there are {}; keep one row, such as the best", command,
           rows.size());
  }
  return rows.front();
}

inline void require_rmeasure(const Job& job) {
  if (job.model.fixed.rmeasure == nullptr && !job.model.facts.observed.empty()) {
    refuse("this model has no rmeasure, so it cannot simulate");
  }
}

inline void require_likelihood(const Job& job) {
  if (job.model.fixed.dmeasure == nullptr) {
    refuse("this model has no dmeasure, so it has no likelihood");
  }
  if (job.inputs.study->has_observations()) return;
  const Series& data = job.inputs.study->problem(0).data;
  if (data.columns.empty()) {
    refuse("there are no observations to fit; give some with {}", option::data.set_like("FILE"));
  }
  refuse("column {} has no values, so there are no observations to fit; choose another with {}",
         excerpt(data.columns.front()), option::column.set_like(data.names.front() + "=COLUMN"));
}

}  // namespace pomp::detail::inline POMP_ABI
