// A model bound to the data of each of some independent units. A lone series is one unit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include <pomp/engine/problem.hpp>
#include <pomp/infer/study/fingerprint.hpp>
#include <pomp/infer/study/handles.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

class BlockMap;

/// Only here does a panel differ from a series: its units have names, which go into their messages
/// and their seeds. They keep their doubts to themselves, and `relay` says them.
struct Units {
  bool is_panel() const { return !by.empty(); }
  std::size_t size() const { return labels.size(); }
  const ModelFacts& model() const { return problems.front()->model; }

  /// The label may have spaces for the line breaks of the unit's name.
  std::optional<std::size_t> find(const std::string& label) const {
    const std::string key = unit_key(label);
    const auto found = positions.find(key);
    if (found != positions.end()) return found->second;
    for (std::size_t unit = 0; unit < size() && is_panel(); ++unit) {
      if (unit_key(on_one_line(labels[unit])) == key) return unit;
    }
    return std::nullopt;
  }

  std::size_t position_of(const std::string& label) const {
    const std::optional<std::size_t> found = find(label);
    return found ? *found : index_of(by, label, labels);
  }

  /// It follows from the unit's name, so that a unit's noise does not depend on the others.
  std::uint64_t seed_of(std::size_t unit, std::uint64_t seed) const {
    if (!is_panel()) return seed;
    Fingerprint print;
    print.add(unit_key(labels[unit]));
    return derive_seed(seed, print.value());
  }

  /// A draft that says which unit it is about, and how many others it holds for.
  std::string located(std::size_t unit, const std::string& draft, std::size_t others = 0) const {
    if (!is_panel()) return draft;
    const std::string more = others > 0 ? message(" and {} more", others) : "";
    return message("{} {}{}: {}", by, labels[unit], more, draft);
  }

  /// Runs `action`, and names the unit in what it throws.
  template <class Action>
  auto in_unit(std::size_t unit, Action action) const {
    try {
      return action();
    } catch (const InputError& error) {
      if (!is_panel()) throw;
      throw InputError(located(unit, draft_of(error)));
    } catch (const RunError& error) {
      if (!is_panel()) throw;
      throw RunError(located(unit, draft_of(error)));
    }
  }

  /// Passes on the doubts of each unit. One that several have is said once, for the first of them.
  [[gnu::cold]] void relay(const std::vector<Doubts>& doubts, Warnings& said,
                           const Team& team = {}) const {
    POMP_ASSERT(doubts.size() == size());
    struct Shared {
      Doubt doubt;
      std::size_t first_unit;
      std::size_t last_unit;
      std::size_t others;
    };
    std::vector<Shared> all;
    for (std::size_t unit = 0; unit < size(); ++unit) {
      for (const Doubt& doubt : doubts[unit]) {
        const auto known = std::find_if(all.begin(), all.end(), [&](const Shared& each) {
          return each.doubt.kind == doubt.kind && each.doubt.subject == doubt.subject &&
                 each.last_unit != unit;
        });
        if (known == all.end()) {
          all.push_back({doubt, unit, unit, 0});
        } else {
          known->last_unit = unit;
          ++known->others;
        }
      }
    }
    for (Shared& each : all) {
      each.doubt.facts = located(each.first_unit, each.doubt.facts, each.others);
      if (is_panel() && each.doubt.kind == DoubtKind::long_first_interval) {
        each.doubt.remedy += ", or start each unit before its own first row with " +
                             setting::lead_in.name() +
                             command_line_only(" (PanelOptions::lead_in)");
      }
      said.add(each.doubt, team);
    }
  }

  /// A unit's parameters in one of UnitSets.
  const std::vector<double>& params_in(const Rows& set, std::size_t unit) const {
    if (set.size() == 1) return set.front();
    if (set.size() != size()) {
      refuse(
          "the panel has {} units, but there are parameters for {}; give a set for each, or one "
          "for all",
          size(), set.size());
    }
    return set[unit];
  }

  Rows sets_of(std::size_t unit, const UnitSets& sets) const {
    Rows own;
    for (const Rows& set : sets) own.push_back(params_in(set, unit));
    return own;
  }

  /// The column that names the units; empty for a lone series.
  std::string by;
  Names labels;
  /// By unit_key. A lone series has here the values by which its rows were chosen.
  std::unordered_map<std::string, std::size_t> positions;
  Warnings warnings;
  /// As in PanelOptions.
  bool joint = false;
  /// For each of the model's parameters, whether every unit has its own estimate.
  std::vector<bool> specific{};
  /// The names that made them so. The rest of a whole goes with any share that is named.
  Names named_specific{};
  std::vector<SharedProblem> problems{};
  /// Roughly what each takes to run, in steps.
  std::vector<double> costs{};
  /// Null unless each unit is filtered in blocks of places.
  std::shared_ptr<const BlockMap> blocks{};
};

inline double cost_of(const Problem& problem) {
  double cost = 0;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    cost += 1 + static_cast<double>(problem.schedule[k].steps);
  }
  return cost;
}

}  // namespace pomp::detail::inline POMP_ABI
