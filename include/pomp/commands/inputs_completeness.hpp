// Fills the inputs of a model that say how much of each count has been reported so far.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <pomp/commands/inputs_known.hpp>
#include <pomp/infer/forecast/completeness.hpp>

namespace pomp::detail::inline POMP_ABI {

/// An input, and the observed variable whose completeness it holds.
struct CompletedInput {
  std::size_t input;
  std::size_t variable;
};

inline bool has_input(const Table& table, const std::string& name, const PompOptions& options) {
  return options.binding.columns.contains(name) || contents_of(table).find(name) != nullptr;
}

/// Gives each table a column of ones for each of these inputs that it lacks.
inline void add_absent_inputs(std::vector<Table>& tables, const Names& inputs,
                              const PompOptions& options) {
  for (Table& table : tables) {
    for (const std::string& name : inputs) {
      if (!has_input(table, name, options)) table.add(name, std::vector<double>(table.rows(), 1));
    }
  }
}

/// The observations of each unit, for a caller that needs no inputs and passes on no doubts.
inline SeriesByUnit plain_series(const Program& program, const Arguments& given) {
  PompOptions options = model_options(program, given);
  UnitData data =
      read_unit_data(program, given, given[option::params], options, Warnings::unheard());
  add_absent_inputs(data.tables, program.model.inputs, options);
  SeriesByUnit all;
  for (std::size_t u = 0; u < data.units.size(); ++u) {
    all[unit_key(data.units.labels[u])] =
        data.units.in_unit(u, [&] { return bind_series(program.model, data.tables[u], options); });
  }
  return all;
}

/// The same as of a moment. It is empty if the data could not then have been read.
inline const SeriesByUnit& vintage_of(History& history, const Program& program,
                                      const Arguments& given, const Moment& moment) {
  const bool has_window = given.has(option::from) || given.has(option::to);
  const auto [entry, is_new] = history.vintages.try_emplace({moment.stamp, has_window});
  if (!is_new) return entry->second;
  try {
    const KnownInputs known = history.known(program, given, moment);
    entry->second = plain_series(known.program, known.given);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
    // An early version may lack the rows that were chosen.
  }
  return entry->second;
}

class Completeness {
 public:
  /// `given` are the options as they came. `history` may be null.
  Completeness(const Program& program, Arguments given, History* history)
      : program_(program), given_(std::move(given)), history_(history) {
    const bool is_asked = given_.has(option::completeness);
    for (const std::string& text : is_asked ? given_[option::completeness] : program.completeness) {
      pair_up(text);
    }
    learns_ = history != nullptr && history->has_revised_data();
    if (is_asked && !learns_ && !given_.is_default(option::completeness)) {
      refuse("{} learns from past revisions, so the data need a column of them, named by {}",
             option::completeness.name(), option::versions.name());
    }
  }

  const std::vector<CompletedInput>& inputs() const { return inputs_; }

  /// Lets the tables be bound. Shares that the data have of their own are kept, unless others were
  /// asked for.
  void make_room(std::vector<Table>& tables, const PompOptions& options) {
    for (const CompletedInput& each : inputs_) {
      const std::string& name = program_.model.inputs[each.input];
      const bool is_given = has_input(tables.front(), name, options);
      if (learns_ && (!is_given || given_.has(option::completeness))) to_fill_.push_back(each);
      add_absent_inputs(tables, {name}, options);
    }
  }

  void fill(const std::string& label, Series& series) const {
    if (to_fill_.empty()) return;
    const std::vector<Vintage> vintages = vintages_of(label, series);
    if (vintages.empty()) return;
    const ChainLadder ladder(vintages);
    const std::size_t width = program_.model.inputs.size();
    for (const auto& [input, variable] : to_fill_) {
      const std::vector<double> shares = ladder.shares(series, variable);
      for (std::size_t k = 0; k < shares.size(); ++k) series.inputs[k * width + input] = shares[k];
    }
  }

  void fill(Units& units) const {
    for (std::size_t u = 0; u < units.size() && !to_fill_.empty(); ++u) {
      Series series = units.problems[u]->data;
      fill(units.labels[u], series);
      units.problems[u] = with_series(*units.problems[u], std::move(series));
    }
  }

 private:
  /// INPUT or INPUT=VARIABLE. Either may be an array.
  void pair_up(const std::string& text) {
    const ModelFacts& model = program_.model;
    const std::size_t equals = text.find('=');
    const std::string name = text.substr(0, equals);
    const std::vector<std::size_t> inputs = indices_of("input", name, model.inputs);
    std::vector<std::size_t> variables(model.observed.size());
    std::iota(variables.begin(), variables.end(), 0);
    if (equals != text.npos) {
      variables = indices_of("observed variable", text.substr(equals + 1), model.observed);
    }
    if (inputs.size() != variables.size()) {
      refuse("the model observes {}, so say whose completeness {} is, as in {}",
             comma_list(model.observed), name, option::completeness.set_like(name + "=VARIABLE"));
    }
    for (std::size_t i = 0; i < inputs.size(); ++i) inputs_.push_back({inputs[i], variables[i]});
  }

  std::vector<Vintage> vintages_of(const std::string& label, const Series& series) const {
    // Habits of reporting change, so older versions are left out.
    constexpr std::ptrdiff_t most_versions = 60;
    const Moment as_of = history_->moment_in(given_);
    if (!time_of(series, as_of)) {
      refuse(
          "{} needs the delay of each report, so the versions and the times must both be dates, or "
          "both numbers",
          option::completeness.name());
    }
    const std::vector<Moment>& all = history_->moments();
    const auto end = std::partition_point(
        all.begin(), all.end(), [&](const Moment& each) { return as_of.has_reached(each.stamp); });
    // Times outside the window have revisions to learn from too. But it may set the intervals.
    const bool sets_intervals = given_.has(option::every) || given_.has(option::line_list);
    const Arguments reading =
        sets_intervals ? given_ : given_.without(option::from).without(option::to);
    std::vector<Vintage> vintages;
    for (auto each = end - std::min(most_versions, end - all.begin()); each != end; ++each) {
      const SeriesByUnit& then = vintage_of(*history_, program_, reading, *each);
      const auto own = then.find(unit_key(label));
      if (own == then.end()) continue;
      // A version that says nothing new of this unit does not make its counts any older.
      if (!vintages.empty() && have_same_values(*vintages.back().series, own->second)) continue;
      vintages.push_back({each->stamp, &own->second});
    }
    return vintages;
  }

  const Program& program_;
  Arguments given_;
  History* history_;
  bool learns_ = false;
  std::vector<CompletedInput> inputs_;
  std::vector<CompletedInput> to_fill_;
};

}  // namespace pomp::detail::inline POMP_ABI
