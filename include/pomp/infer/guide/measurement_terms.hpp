// Finds out, by trying it, which states a measurement depends on, and which it observes exactly.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include <pomp/infer/guide/coordinates.hpp>
#include <pomp/infer/guide/probe_block.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A state that must equal an observed variable.
struct Anchor {
  std::size_t variable;
  std::size_t state;
};

/// The density of some observed variables, with the others left out.
class MeasurementTerm {
 public:
  explicit MeasurementTerm(std::vector<std::size_t> variables) : variables_(std::move(variables)) {}

  /// Its part of an observation.
  Reals own_data(std::span<const double> all) const {
    Reals own(all.size(), missing_value);
    for (const std::size_t v : variables_) own[v] = all[v];
    return own;
  }

  /// Looks at the density around the state x, unless it knows enough already.
  void explore(DensityProbe& probe, const Coordinates& coordinates, std::size_t k,
               std::span<const double> data, Reals x) {
    // One observation may happen to depend on nothing, but then a later one should.
    constexpr int most_looks = 8;
    if (!support.empty() || !anchors.empty() || looks_ == most_looks) return;
    ++looks_;
    find_anchors(probe, coordinates, k, data, x);
    set_anchors(data, x);
    find_support(probe, coordinates, k, data, x);
  }

  void set_anchors(std::span<const double> data, Reals& x) const {
    for (const auto& [variable, state] : anchors) {
      if (!std::isnan(data[variable])) x[state] = data[variable];
    }
  }

  bool is_joint() const { return variables_.size() > 1; }

  std::vector<Anchor> anchors;
  /// The other states that it depends on.
  std::vector<std::size_t> support;

 private:
  /// Tries each way to set states to the observed values. One that is possible, and is no longer so
  /// with any of those states one higher, is an exact observation.
  void find_anchors(DensityProbe& probe, const Coordinates& coordinates, std::size_t k,
                    std::span<const double> data, const Reals& x) {
    constexpr std::size_t most_ways = 4096;
    // A variable may also be given to no state.
    const std::size_t choices = coordinates.size() + 1;
    std::size_t ways = 1;
    for (std::size_t v = 0; v < variables_.size() && ways <= most_ways; ++v) ways *= choices;
    if (ways > most_ways) return;
    const auto anchors_of = [&](std::size_t way) {
      std::vector<Anchor> some;
      for (const std::size_t v : variables_) {
        const std::size_t choice = way % choices;
        way /= choices;
        if (choice == 0 || !coordinates[choice - 1].whole || !is_count(data[v])) continue;
        some.push_back({v, choice - 1});
      }
      return some;
    };
    const Reals logs = probe.log_densities(k, data, x, ways, [&](std::size_t way, auto set) {
      for (const Anchor& anchor : anchors_of(way)) set(anchor.state, data[anchor.variable]);
    });
    // Where the state suits the data as it is, the measurement is hardly an exact one.
    if (logs[0] > -infinity && std::count(logs.begin(), logs.end(), -infinity) == 0) return;
    for (std::size_t way = 1; way < ways; ++way) {
      const std::vector<Anchor> some = anchors_of(way);
      if (logs[way] == -infinity || some.size() <= anchors.size()) continue;
      const Reals beside =
          probe.log_densities(k, data, x, some.size(), [&](std::size_t i, auto set) {
            for (const Anchor& anchor : some) set(anchor.state, data[anchor.variable]);
            set(some[i].state, data[some[i].variable] + 1);
          });
      if (*std::max_element(beside.begin(), beside.end()) == -infinity) anchors = some;
    }
  }

  void find_support(DensityProbe& probe, const Coordinates& coordinates, std::size_t k,
                    std::span<const double> data, const Reals& x) {
    // In z. The last is far enough to leave the region where a large count is impossible.
    constexpr std::array moves{0.0, -0.7, 0.7, 3.0, 12.0};
    const Reals logs =
        probe.log_densities(k, data, x, x.size() * moves.size(), [&](std::size_t point, auto set) {
          const std::size_t i = point / moves.size();
          const double move = moves[point % moves.size()];
          if (move != 0) set(i, coordinates[i].shown(coordinates[i].z_of(x[i]) + move));
        });
    for (std::size_t i = 0; i < x.size(); ++i) {
      const auto is_own = [i](const Anchor& anchor) { return anchor.state == i; };
      if (std::any_of(anchors.begin(), anchors.end(), is_own)) continue;
      const auto own = std::span(logs).subspan(i * moves.size(), moves.size());
      if (std::count(own.begin(), own.end(), own[0]) < std::ssize(own)) support.push_back(i);
    }
  }

  std::vector<std::size_t> variables_;
  int looks_ = 0;
};

/// A measurement that is stated with `observe` has a term for each variable. One that is written
/// out by hand may not allow any to be left out, so it has one for all.
inline std::vector<MeasurementTerm> terms_of(const ModelFacts& model) {
  const bool is_stated = model.list_observed != nullptr;
  std::vector<MeasurementTerm> terms;
  std::vector<std::size_t> all;
  for (std::size_t v = 0; v < model.observed.size(); ++v) {
    if (is_stated) terms.emplace_back(std::vector{v});
    all.push_back(v);
  }
  if (!is_stated) terms.emplace_back(all);
  return terms;
}

}  // namespace pomp::detail::inline POMP_ABI
