// What the data leave open at a maximum: parameters at the edge of their range, and ridges.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <pomp/infer/maximum/climb.hpp>

namespace pomp::detail::inline POMP_ABI {

inline double standard_error(const Axes& axes, std::size_t j) {
  double variance = 0;
  for (const Axis& axis : axes) variance += axis.step[j] * axis.step[j];
  return std::sqrt(variance);
}

/// By coordinate, the standard error that it would have if all the others were known.
inline Reals errors_given_the_rest(const Axes& axes) {
  const std::size_t n = axes.size();
  Reals steps;
  for (std::size_t j = 0; j < n; ++j) {
    for (const Axis& axis : axes) steps.push_back(axis.step[j]);
  }
  const LinearSystem system(std::move(steps), n);
  Reals errors;
  for (std::size_t j = 0; j < n; ++j) {
    // How many steps along each axis make up a unit move in j.
    Reals move(n);
    move[j] = 1;
    system.solve(move.data());
    errors.push_back(1 / std::sqrt(inner(move, move)));
  }
  return errors;
}

/// One coordinate, and a way to go along it.
struct Direction {
  std::size_t member;
  double side;
};

/// The directions in which one parameter can go to the end of its range, with the others held, and
/// lose nothing that matters.
inline std::vector<Direction> level_directions(const Workshop& workshop, const FitSpace& space,
                                               const Climb& top, std::uint64_t seed) {
  constexpr double well_known = 0.35;
  constexpr double negligible_fall = 0.3;
  constexpr std::size_t reps = 2;
  const Reals errors = errors_given_the_rest(top.axes);
  std::vector<Direction> level;
  for (std::size_t j = 0; j < space.size(); ++j) {
    if (!space.members[j].is_estimated || errors[j] < well_known) continue;
    level.push_back({j, -1});
    level.push_back({j, 1});
  }
  // A model may take long at extreme values, so it goes there by stages.
  for (const double distance : {2, 5, 9}) {
    if (level.empty()) break;
    Rows sets{top.params()};
    for (const auto& [j, side] : level) {
      Point point = top.point;
      point[j] += side * (distance + space.way_home(j, point[j], side));
      sets.push_back(space.params_at(point));
    }
    seed = derive_seed(seed, 0);
    const std::vector<Likelihood> found = workshop.likelihoods(sets, reps, top.level, seed);
    std::vector<Direction> still;
    for (std::size_t i = 0; i < level.size(); ++i) {
      // Rounding ends a range some way short, and a parameter may be there already.
      constexpr double far_out = 15;
      const auto [j, side] = level[i];
      const bool is_at_end = sets[i + 1].empty() && side * top.point[j] > far_out;
      const double fall = found[0].loglik - found[i + 1].loglik;
      if (is_at_end || fall <= negligible_fall + 2 * top.noise()) still.push_back(level[i]);
    }
    level = still;
  }
  return level;
}

/// The members that are poorly known only because others can make up for them. The axes see little
/// of a ridge that curves, but `others` that have ended elsewhere on the same top show its length.
inline std::vector<std::size_t> ridge_of(const Climb& top, const Rows& others) {
  // A standard error of a fifth, which would be a third of that if the rest were known.
  constexpr double poorly_known = 0.2;
  constexpr double inflation = 3;
  // Those that make up for it need not be so poorly known themselves.
  constexpr double of_partners = 2;
  const Reals alone = errors_given_the_rest(top.axes);
  std::vector<std::size_t> along;
  bool is_long = false;
  for (std::size_t j = 0; j < alone.size(); ++j) {
    double error = standard_error(top.axes, j);
    for (const Point& other : others)
      error = std::max(error, std::abs(other[j] - top.point[j]) / 2);
    if (error < of_partners * alone[j]) continue;
    along.push_back(j);
    is_long = is_long || error > std::max(poorly_known, inflation * alone[j]);
  }
  if (!is_long) along.clear();
  return along;
}

/// So many names, and a count of the rest.
inline std::string some_of(Names names) {
  constexpr std::size_t most = 8;
  if (names.size() <= most) return comma_list(names);
  const std::size_t more = names.size() - most;
  names.resize(most);
  return message("{} and {} more", comma_list(names), more);
}

/// Adds what there is to say of the best top. `others` are as for ridge_of.
inline void add_findings(const Workshop& workshop, const FitSpace& space, const Climb& top,
                         const Rows& others, std::uint64_t seed, Names& notes, Doubts& doubts) {
  const auto name_of = [&](std::size_t j) {
    return workshop.study->params.names[space.parameter(j)];
  };
  const std::vector<Direction> level = level_directions(workshop, space, top, seed);
  Names unknown;
  Names at_edge;
  for (std::size_t i = 0; i < level.size(); ++i) {
    const auto [j, side] = level[i];
    if (i + 1 < level.size() && level[i + 1].member == j) {
      unknown.push_back(name_of(j));
      ++i;
      continue;
    }
    const Range& range = space.members[j].range;
    const double end = side < 0 ? range.low : range.high;
    at_edge.push_back(message("{} = {}", name_of(j), number_text(end)));
  }
  if (!unknown.empty()) {
    doubts.push_back({DoubtKind::flat_likelihood,
                      message("the likelihood hardly depends on {}, so the estimate is arbitrary",
                              some_of(unknown)),
                      "hold that at a value from elsewhere"});
  }
  if (!at_edge.empty()) {
    notes.push_back("the data are about as likely at the edge of the range: " + some_of(at_edge));
  }
  Names ridge;
  for (const std::size_t j : ridge_of(top, others)) {
    const auto is_own = [j](const Direction& each) { return each.member == j; };
    const bool is_level = std::any_of(level.begin(), level.end(), is_own);
    if (space.members[j].is_estimated && !is_level) ridge.push_back(name_of(j));
  }
  if (ridge.size() < 2) return;
  notes.push_back("the top is a ridge, along which these make up for each other: " +
                  some_of(ridge));
}

}  // namespace pomp::detail::inline POMP_ABI
