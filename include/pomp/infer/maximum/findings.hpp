// What the data leave open at a maximum: parameters at the edge of their range, and ridges.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <pomp/infer/maximum/slices.hpp>

namespace pomp::detail::inline POMP_ABI {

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
    for (const Point& other : others) {
      error = std::max(error, std::abs(other[j] - top.point[j]) / 2);
    }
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

/// The members that cannot change a little without the likelihood becoming 0.
inline std::vector<std::size_t> against_walls(const Workshop& workshop, const FitSpace& space,
                                              const Climb& top, std::uint64_t seed) {
  constexpr double least_step = 1e-3;
  std::vector<std::size_t> walled;
  if (!top.has_met_a_wall) return walled;
  const Reals errors = errors_given_the_rest(top.axes);
  for (std::size_t j = 0; j < space.size(); ++j) {
    Rows sets;
    for (const double side : {-1, 1}) {
      Point point = top.point;
      point[j] += side * std::max(errors[j] / 2, least_step);
      sets.push_back(space.params_at(point));
    }
    std::erase(sets, Reals());
    const std::vector<Likelihood> found =
        workshop.likelihoods(sets, 2, top.level, derive_seed(seed, j));
    const auto is_zero = [](const Likelihood& one) { return one.loglik == -infinity; };
    if (std::any_of(found.begin(), found.end(), is_zero)) walled.push_back(j);
  }
  return walled;
}

/// Adds what there is to say of the best top. `others` are as for ridge_of.
inline void add_findings(const Workshop& workshop, const FitSpace& space, const Climb& top,
                         const Slices& slices, const Rows& others, std::uint64_t seed, Names& notes,
                         Doubts& doubts) {
  const auto name_of = [&](std::size_t j) {
    return workshop.study->params.names[space.parameter(j)];
  };
  Names unknown;
  Names at_edge;
  for (std::size_t j = 0; j < space.size(); ++j) {
    const bool down = slices.is_level({j, -1});
    const bool up = slices.is_level({j, 1});
    const Range& range = space.members[j].range;
    if (down && up) {
      unknown.push_back(name_of(j));
    } else if (down || up) {
      at_edge.push_back(message("{} = {}", name_of(j), number_text(down ? range.low : range.high)));
    }
  }
  Names ridge;
  for (const std::size_t j : ridge_of(top, others)) {
    const bool is_level = slices.is_level({j, -1}) || slices.is_level({j, 1});
    if (space.members[j].is_estimated && !is_level) ridge.push_back(name_of(j));
  }
  Names walled;
  for (const std::size_t j : against_walls(workshop, space, top, seed)) {
    walled.push_back(name_of(j));
  }

  if (!unknown.empty()) {
    doubts.push_back({DoubtKind::flat_likelihood,
                      message("the likelihood hardly depends on {}, so the data give no estimate",
                              some_of(unknown)),
                      "hold it at a value from elsewhere"});
  }
  if (!at_edge.empty()) {
    notes.push_back("the data are about as likely at the edge of the range: " + some_of(at_edge));
  }
  if (ridge.size() > 1) {
    notes.push_back("the top is a ridge, along which these make up for each other: " +
                    some_of(ridge));
  }
  if (!walled.empty()) {
    notes.push_back(
        "the top is against a wall: the model fails, or the likelihood is 0, at a little more or "
        "less of " +
        some_of(walled));
  }
}

}  // namespace pomp::detail::inline POMP_ABI
