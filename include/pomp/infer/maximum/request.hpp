// What a fit is asked to do, checked against its study.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <pomp/infer/guide/square.hpp>
#include <pomp/infer/maximum/fit.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Its lists go by the study's parameters.
struct FitRequest {
  bool estimates_any() const { return std::count(estimated.begin(), estimated.end(), true) > 0; }

  /// The same for one unit, as a series of its own.
  FitRequest of_unit(const Study& study, std::size_t unit) const {
    FitRequest own;
    for (const std::size_t i : study.positions[unit]) {
      own.estimated.push_back(estimated[i]);
      own.box.push_back(box[i]);
    }
    for (const Reals& set : given) own.given.push_back(study.params_of(unit, set));
    own.given_is_whole = given_is_whole;
    return own;
  }

  std::vector<bool> estimated{};
  std::vector<std::optional<Bounds>> box{};
  /// The user's sets. A value that was left to its box stands at the middle of that.
  Rows given{};
  /// False if any was left so.
  bool given_is_whole = true;
};

inline bool is_inside(const Range& range, double x) {
  return x > range.low && x < (range.group != 0 ? 1 : range.high);
}

/// The box, with an end that touches the range moved a little inside it.
inline Bounds checked_box(const std::string& name, const Range& range, Bounds box) {
  constexpr double inset = 1e-3;
  const double width = box.high - box.low;
  if (!is_positive(width)) {
    refuse("{} runs from {} to {} for {}, but needs two finite ends in order", setting::box.name(),
           box.low, box.high, name);
  }
  if (box.low < range.low || box.high > (range.group != 0 ? 1 : range.high)) {
    refuse("{} runs from {} to {} for {}, which must be {}; narrow the box", setting::box.name(),
           box.low, box.high, name, range.group != 0 ? "in [0, 1]" : range.text());
  }
  if (!is_inside(range, box.low)) box.low += inset * width;
  if (!is_inside(range, box.high)) box.high -= inset * width;
  return box;
}

/// A parameter that was named as specific is estimated in every unit, unless `chosen` names some of
/// its copies.
inline void add_specific(const Study& study, const Names& chosen, std::vector<bool>& estimated) {
  const ParameterList own = parameters_of(study.model());
  std::vector<bool> in_every_unit = own.named_in(study.units->named_specific);
  for (const std::string& written : chosen) {
    const ParameterName name(written);
    if (!name.unit) continue;
    for (const std::size_t i : own.indices(name.stem)) in_every_unit[i] = false;
  }
  for (const std::vector<std::size_t>& positions : study.positions) {
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (in_every_unit[i]) estimated[positions[i]] = true;
    }
  }
}

inline void require_startable(const ParameterList& params, const FitRequest& request,
                              std::size_t i) {
  const std::string& name = params.names[i];
  if (params.ranges[i].transform == Transform::undeclared) {
    const std::string stem = ParameterName(name).stem;
    refuse(
        "parameter {} has no range, so its estimate could go anywhere; declare one in the model's "
        "`ranges`, such as range.positive(p.{}) or range.real(p.{})",
        name, stem, stem);
  }
  const auto can_start = [&](const Reals& set) {
    return params.is_proportion(i) ? set[i] > 0 : is_inside(params.ranges[i], set[i]);
  };
  if (request.box[i] || std::any_of(request.given.begin(), request.given.end(), can_start)) return;
  refuse(
      "parameter {} is {}, at an end of its range, where no search can start; give it another "
      "value, or a range of starts with {}",
      name, request.given.front()[i], setting::box.set_like(name + "=LO:HI"));
}

inline FitRequest checked_request(const Study& study, const Rows& given,
                                  const FitOptions& options) {
  const ParameterList& params = study.params;
  if (study.units->blocks) {
    refuse("fit has no form for blocks of places; use mif2, or leave out the blocks");
  }
  if (!study.has_observations()) refuse("there are no observations to fit");
  FitRequest request{params.named_in(options.estimate),
                     std::vector<std::optional<Bounds>>(params.size()), given};
  for (const auto& [name, ends] : options.box) {
    for (const std::size_t i : params.indices(name)) {
      request.estimated[i] = true;
      request.box[i] = checked_box(name, params.ranges[i], ends);
      for (Reals& set : request.given) {
        if (!std::isnan(set[i]) && set[i] != 0) continue;
        // C++ leaves at 0 what was not given.
        if (params.ranges[i].contains(set[i])) continue;
        set[i] = (request.box[i]->low + request.box[i]->high) / 2;
        request.given_is_whole = false;
      }
    }
  }
  add_specific(study, options.estimate, request.estimated);
  if (!request.estimates_any()) {
    refuse("there is nothing to estimate; name a parameter with {}",
           setting::estimate_by_fit.set_like("NAME"));
  }
  params.check(request.given);
  std::vector<bool> moves = request.estimated;
  params.widen_to_wholes(moves);
  for (std::size_t i = 0; i < params.size(); ++i) {
    if (request.estimated[i]) require_startable(params, request, i);
    const auto differs = [&](const Reals& set) { return set[i] != given.front()[i]; };
    if (moves[i] || std::none_of(given.begin(), given.end(), differs)) continue;
    refuse("the parameter sets differ in {}, which is held; estimate it too, or keep one set",
           params.names[i]);
  }
  return request;
}

}  // namespace pomp::detail::inline POMP_ABI
