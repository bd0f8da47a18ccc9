// The random walk of a search, checked against a study and worked out for each of its units.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <pomp/infer/filter/perturbation.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The options as one unit takes them: what is said of NAME[UNIT] holds for that unit alone.
inline RandomWalk walk_in_unit(const RandomWalk& all, const std::string& label) {
  const auto name_here = [&](const std::string& written) -> std::optional<std::string> {
    const ParameterName name(written);
    if (name.unit && *name.unit != label) return std::nullopt;
    return name.stem;
  };
  const auto carry_over = [&](const auto& from, auto& to) {
    for (const auto& [written, value] : from) {
      if (const auto name = name_here(written)) to[*name] = value;
    }
  };
  RandomWalk own{.cooling_fraction = all.cooling_fraction, .cooling = all.cooling};
  carry_over(all.sd, own.sd);
  carry_over(all.factor, own.factor);
  carry_over(all.lag, own.lag);
  for (const std::string& written : all.ivp) {
    if (const auto name = name_here(written)) own.ivp.insert(*name);
  }
  return own;
}

struct StudyWalk {
  /// The parameter at `held`, if there is one, stays fixed, as in a profile.
  [[gnu::cold]] StudyWalk(const Study& study, RandomWalk given,
                          std::optional<std::size_t> held = {})
      : options(std::move(given)), whole(study.params, options, held) {
    const ParameterList params = parameters_of(study.model());
    for (std::size_t u = 0; u < study.units->size(); ++u) {
      std::optional<std::size_t> held_here;
      for (std::size_t i = 0; i < params.size(); ++i) {
        if (study.positions[u][i] == held) held_here = i;
      }
      const RandomWalk own = walk_in_unit(options, study.units->labels[u]);
      study.units->in_unit(u, [&] {
        of_unit.emplace_back(params, own, held_here).follow_time(study.problem(u), own);
      });
    }
  }

  RandomWalk options;
  /// Over the study's parameters. It never steps, but says what walks.
  Perturbation whole;
  /// Over the model's.
  std::vector<Perturbation> of_unit;
};

inline void require_steps(const Perturbation& walk) {
  if (walk.size() > 0) return;
  refuse("no parameter has a random-walk sd, so there is nothing to estimate; give one with {}{}",
         setting::rw_sd.set_like("NAME=SD"), command_line_only(", or RandomWalk::sd"));
}

/// The copies of a parameter that places share must walk together, from one value.
[[gnu::cold]] inline void require_tied_alike(const Study& study, const Perturbation& walk,
                                             const Rows& starts) {
  std::vector<bool> is_free(study.params.size());
  for (std::size_t j = 0; j < walk.size(); ++j) is_free[walk.scale().parameter(j)] = true;
  for (const auto& copies : study.tied()) {
    const auto walks = [&](std::size_t i) { return is_free[i]; };
    const auto differs = [&](const std::vector<double>& start) {
      return std::any_of(copies.begin(), copies.end(),
                         [&](std::size_t i) { return start[i] != start[copies.front()]; });
    };
    if (std::none_of(copies.begin(), copies.end(), walks)) continue;
    const bool all_walk = std::all_of(copies.begin(), copies.end(), walks);
    if (all_walk && std::none_of(starts.begin(), starts.end(), differs)) continue;
    refuse(
        "{} and the same parameter of the other places are estimated as shared, but do not all "
        "start at one value with an sd; give them that, or let each place have its own with {}{}",
        study.params.names[copies.front()], setting::specific_place.name(),
        command_line_only(" (BlockOptions::specific)"));
  }
}

}  // namespace pomp::detail::inline POMP_ABI
