#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <pomp/random/standard_normal.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simulate/problem.hpp>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace pomp {

enum class Cooling : std::uint8_t { geometric, hyperbolic };

/// How iterated filtering moves the parameters.
struct RandomWalk {
  /// The sd of each step, by parameter, on the scale that its range declares. Other parameters stay fixed.
  std::map<std::string, double> sd{};
  /// Initial-value parameters, which step only at t0.
  std::set<std::string> ivp{};
  /// What is left of the sd after 50 iterations.
  double cooling_fraction = 0.5;
  Cooling cooling = Cooling::geometric;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// What multiplies the sd at observation k of `times` in an iteration; both count from 0. As in R's pomp.
inline double cooling_factor(const RandomWalk& walk, std::size_t iteration, std::size_t k, std::size_t times) {
  const double fraction = walk.cooling_fraction;
  if (fraction == 1) return 1;
  const auto steps = static_cast<double>(iteration * times + k + 1);
  const auto fifty_iterations = static_cast<double>(50 * times);
  if (walk.cooling == Cooling::geometric) return pomp::pow(fraction, steps / fifty_iterations);
  const double offset = (fifty_iterations * fraction - 1) / (1 - fraction);
  return (1 + offset) / (offset + steps);
}

/// The parameters that walk, and the map between their estimation scale and the model's.
class Walk {
 public:
  [[gnu::cold]] Walk(const ModelFacts& model, const RandomWalk& options) {
    if (!(options.cooling_fraction > 0 && options.cooling_fraction <= 1)) {
      refuse("the cooling fraction is {}, but must be in (0, 1]", options.cooling_fraction);
    }
    // In the map's order an array comes before its elements, so they can differ from it.
    std::vector<double> sds(model.params.size(), unset);
    for (const auto& [name, sd] : options.sd) {
      if (!is_non_negative(sd)) refuse("the random-walk sd of {} is {}, but must be finite and >= 0", name, sd);
      for (const std::size_t i : indices_of("parameter", name, model.params)) sds[i] = sd;
    }
    std::vector<bool> initial(sds.size());
    for (const std::string& name : options.ivp) {
      for (const std::size_t i : indices_of("parameter", name, model.params)) {
        if (std::isnan(sds[i])) refuse("the initial-value parameter {} needs a random-walk sd too", model.params[i]);
        initial[i] = true;
      }
    }
    std::set<std::size_t> groups;
    for (std::size_t i = 0; i < sds.size(); ++i) {
      if (std::isnan(sds[i])) sds[i] = 0;
      if (sds[i] == 0) continue;
      if (model.ranges[i].group != 0) groups.insert(model.ranges[i].group);
      if (model.ranges[i].transform != Transform::undeclared) continue;
      const std::string& name = model.params[i];
      refuse(
          "parameter {} has no range, so a random walk could take it anywhere; declare one in the model's `ranges`, "
          "such as range.positive(p.{}) or range.real(p.{})",
          name, name, name);
    }
    for (std::size_t i = 0; i < sds.size(); ++i) {
      if (sds[i] == 0 && !groups.contains(model.ranges[i].group)) continue;
      members_.push_back({i, model.params[i], model.ranges[i], sds[i], initial[i]});
    }
    groups_.assign(groups.begin(), groups.end());
  }

  std::size_t size() const { return members_.size(); }
  std::size_t parameter(std::size_t member) const { return members_[member].index; }

  [[gnu::cold]] std::vector<double> to_estimation(std::span<const double> params) const {
    std::vector<double> walked;
    for (const auto& [index, name, range, sd, initial] : members_) {
      const double x = params[index];
      const bool logit = range.transform == Transform::logit;
      walked.push_back(
          range.transform == Transform::identity ? x : pomp::log(logit ? (x - range.low) / (range.high - x) : x));
      if (is_finite(walked.back())) continue;
      refuse("parameter {} starts at {}, but walks on the {} scale, which never reaches it; start it inside its range",
             name, x, logit ? "logit" : "log");
    }
    return walked;
  }

  /// Sets the parameters that walk, and leaves the others.
  template <class T>
  void to_natural(const T* walked, T* params) const {
    for (std::size_t j = 0; j < size(); ++j) {
      const Range& range = members_[j].range;
      T& value = params[members_[j].index];
      if (range.transform == Transform::logit) {
        value = pomp::min(range.low + (range.high - range.low) / (1.0 + pomp::exp(-walked[j])), range.high);
      } else {
        value = range.transform == Transform::identity ? walked[j] : pomp::exp(walked[j]);
      }
    }
    for (const std::size_t group : groups_) {
      T total = 0.0;
      for (const Member& member : members_) total += member.range.group == group ? params[member.index] : T(0.0);
      for (const Member& member : members_) {
        if (member.range.group == group) params[member.index] /= total;
      }
    }
  }

  void perturb(Lanes* walked, Stream<Lanes>& rng, double cooling, bool at_start) const {
    for (std::size_t j = 0; j < size(); ++j) {
      if (members_[j].sd == 0 || (members_[j].initial && !at_start)) continue;
      walked[j] = multiply_add(normal_quantile(rng.uniform()), cooling * members_[j].sd, walked[j]);
    }
  }

 private:
  struct Member {
    std::size_t index;
    std::string name;
    Range range;
    double sd;
    bool initial;
  };

  std::vector<Member> members_;
  std::vector<std::size_t> groups_;
};

}  // namespace pomp::detail::inline POMP_ABI
