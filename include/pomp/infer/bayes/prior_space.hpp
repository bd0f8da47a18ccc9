#pragma once

#include <cstddef>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/fit/parameter_space.hpp>
#include <pomp/random/normal.hpp>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// The priors, as a density of points on the estimation scale.
class PriorSpace : public ParameterSpace {
 public:
  PriorSpace(const ModelFacts& model, const Priors& priors, const Names& others, const std::vector<double>& base,
             LogPrior joint = {})
      : ParameterSpace(model, names_of_all(priors, others), base), joint_(std::move(joint)), named_(size()) {
    if (size() == 0)
      refuse(
          "no parameter has a prior, so there is nothing to estimate; give one with --prior NAME=uniform:LO:HI, or in "
          "`priors`");
    // In the map's order an array comes before its elements, so they can differ from it.
    for (const auto& [name, prior] : priors) {
      for (const std::size_t i : indices_of("parameter", name, model.params)) {
        for (std::size_t j = 0; j < size(); ++j) named_[j] = scale().parameter(j) == i ? &prior : named_[j];
      }
    }
    Stream<double> rng{StreamFamily(1, Purpose::sampler).member(1)};
    std::vector<double> sound = base;
    for (std::size_t j = 0; j < size(); ++j) {
      if (named_[j] == nullptr && !joint_)
        refuse("parameter {} is to be estimated but has no prior; give it one, or give pmcmc a function",
               scale().name(j));
      if (named_[j] != nullptr) sound[scale().parameter(j)] = draw_named(j, rng);
    }
    check_parameters(model.params, model.ranges, sound);
    centre_ = scale().to_estimation(sound);
    if (std::count(named_.begin(), named_.end(), nullptr) > 0) ParameterSpace(model, others, sound).start();
  }

  const Prior* named(std::size_t member) const { return named_[member]; }

  double log_prior(std::span<const double> params) const {
    double total = joint_ ? joint_(params) : 0;
    if (!(total < infinity)) refuse("the log prior is {}, but must be a number or -inf", total);
    for (std::size_t j = 0; j < size(); ++j)
      total += named_[j] != nullptr ? named_[j]->log_density(params[scale().parameter(j)]) : 0;
    return total < infinity ? total : -infinity;
  }

  /// `params` are those of the point.
  double log_density(const Point& point, const std::vector<double>& params) const {
    return params.empty() ? -infinity : log_prior(params) + scale().log_jacobian(params) + log_anchor(point);
  }

  /// A first guess: from its prior where a parameter has one of its own, and otherwise from a normal.
  Point guess(Stream<double>& rng) const {
    Point point(size());
    for (std::size_t j = 0; j < size(); ++j) {
      const Range& own = range(j);
      const double x = follows_prior(j) ? draw_named(j, rng) : 0;
      point[j] = !follows_prior(j) ? guessing(j).draw(rng)
                 : own.transform == Transform::identity
                     ? x
                     : pomp::log(own.transform == Transform::log ? x : (x - own.low) / (own.high - x));
    }
    return point;
  }

  double log_guess_density(const Point& point, const std::vector<double>& params) const {
    if (params.empty()) return -infinity;
    double total = 0;
    for (std::size_t j = 0; j < size(); ++j) {
      const Range& own = range(j);
      const double x = params[scale().parameter(j)];
      const double stretch = own.transform == Transform::identity ? 1
                             : own.transform == Transform::log    ? x
                                                                  : (x - own.low) * (own.high - x);
      total += follows_prior(j) ? named_[j]->log_density(x) + pomp::log(stretch) : guessing(j).log_density(point[j]);
    }
    return total;
  }

 private:
  static Names names_of_all(const Priors& priors, Names names) {
    for (const auto& each : priors) names.push_back(each.first);
    return names;
  }

  bool follows_prior(std::size_t j) const { return named_[j] != nullptr && range(j).group == 0; }
  NormalLaw<double, double> guessing(std::size_t j) const {
    return range(j).group != 0 ? normal(-1.0, 2.0) : normal(centre_[j], 1.0);
  }

  double draw_named(std::size_t j, Stream<double>& rng) const {
    try {
      for (int tries = 0; tries < 10000; ++tries) {
        const double x = named_[j]->draw(rng);
        if (x > range(j).low && x < range(j).high && named_[j]->log_density(x) > -infinity) return x;
      }
    } catch (const Error& error) {
      refuse("the prior of {}: {}", scale().name(j), error.what());
    }
    refuse("the prior of {} lies outside its range, which is {}", scale().name(j), range(j).text());
  }

  LogPrior joint_;
  std::vector<const Prior*> named_;
  Point centre_;
};

}  // namespace pomp::detail::inline POMP_ABI
