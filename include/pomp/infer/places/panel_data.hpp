#pragma once

#include <cstdint>
#include <map>
#include <pomp/data/units.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/fit/checkpoint_format.hpp>
#include <pomp/infer/places/panel.hpp>
#include <pomp/random/stream.hpp>
#include <string>
#include <unordered_map>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// A model bound to each unit's data. The units keep their warnings to themselves, and the panel says them.
struct PanelData {
  std::string name_of(std::size_t unit) const { return message("{} {}", by, labels[unit]); }

  std::size_t position_of(const std::string& label) const {
    const auto found = positions.find(unit_key(label));
    return found != positions.end() ? found->second : index_of(by, label, labels);
  }

  /// From its name, so that a unit's noise does not depend on which others there are.
  std::uint64_t seed_of(std::size_t unit, std::uint64_t seed) const {
    Fingerprint print;
    print.add(unit_key(labels[unit]));
    return derive_seed(seed, print.value());
  }

  /// Runs `action`, and names the unit in what it throws.
  template <class Action>
  auto in_unit(std::size_t unit, Action action) const {
    try {
      return action();
    } catch (const InputError& error) {
      throw InputError(message("{}: {}", name_of(unit), error.what()));
    } catch (const RunError& error) {
      throw RunError(message("{}: {}", name_of(unit), error.what()));
    }
  }

  /// Says the warnings of each unit. Those that differ only in their numbers are said once.
  void relay(const std::vector<Names>& texts, Warnings& said, const Team& team = {}) const {
    struct Kind {
      std::size_t first, count;
      const std::string* text;
    };
    std::vector<Kind> kinds;
    std::map<std::string, std::size_t> known;
    for (std::size_t u = 0; u < texts.size(); ++u) {
      for (const std::string& text : texts[u]) {
        std::string words = text;
        std::erase_if(words, [](char c) { return is_digit(c) || c == '.' || c == '-'; });
        const auto [place, is_new] = known.try_emplace(words, kinds.size());
        if (is_new) kinds.push_back({u, 0, &text});
        ++kinds[place->second].count;
      }
    }
    for (const Kind& kind : kinds) {
      const bool starts_late = kind.text->starts_with("the first interval");
      said.add(
          message("{}{}: {}{}", name_of(kind.first), kind.count > 1 ? message(" and {} more", kind.count - 1) : "",
                  *kind.text,
                  starts_late ? ", or start each unit before its own first row with --lead-in (PanelOptions::lead_in)"
                              : ""),
          team);
    }
  }

  /// A set that has one row gives it to every unit.
  const std::vector<double>& params_in(const Rows& set, std::size_t unit) const {
    if (set.size() != 1 && set.size() != labels.size())
      refuse("the panel has {} units, but there are parameters for {}; give a set for each, or one for all",
             labels.size(), set.size());
    return set[set.size() == 1 ? 0 : unit];
  }

  Rows sets_of(std::size_t unit, const std::vector<Rows>& sets) const {
    Rows own;
    for (const Rows& set : sets) own.push_back(params_in(set, unit));
    return own;
  }

  std::string by;
  Names labels;
  std::unordered_map<std::string, std::size_t> positions;
  Warnings warnings;
  bool joint;
  /// By parameter.
  std::vector<bool> specific{};
  std::vector<SharedProblem> units{};
  /// Roughly what each takes to run.
  std::vector<double> costs{};
};

struct PanelRuns {
  SharedPanel panel;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<Simulations> units{};
};

}  // namespace pomp::detail::inline POMP_ABI
