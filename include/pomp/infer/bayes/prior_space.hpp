// The priors of a study's parameters, on the scale that a sampler moves in.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/infer/bayes/prior.hpp>
#include <pomp/infer/study/parameter_space.hpp>
#include <pomp/random/normal.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The random stream for trial draws from the priors, which is the same under every seed.
inline Stream<double> trial_stream() { return {StreamFamily(1, Purpose::sampler).member(1)}; }

/// It has two distributions of points. The *prior* is the product of the named priors and a joint
/// one, and is known only as a density. The *initial* distribution is the nearest thing that can
/// be drawn from, and is where a sampler starts.
class PriorSpace : public ParameterSpace {
 public:
  /// The `others` are estimated too, under the `joint` prior alone. `priors` must outlive it.
  PriorSpace(const ParameterList& params, const Priors& priors, const Names& others,
             const std::vector<double>& base, LogPrior joint = {})
      : ParameterSpace(params, names_of_all(priors, others), base),
        joint_(std::move(joint)),
        named_(size()) {
    if (size() == 0) {
      refuse("no parameter has a prior, so there is nothing to estimate; give one with {}{}",
             setting::prior.set_like("NAME=uniform:LO:HI"), command_line_only(", or in `priors`"));
    }
    assign_priors(params, priors);
    const std::vector<double> trial = trial_params();
    params.check(trial);
    centre_ = scale().to_estimation(trial);
    if (std::count(named_.begin(), named_.end(), nullptr) > 0) {
      // The others are drawn around their start, so this refuses one at the end of its range.
      ParameterSpace(params, others, trial).start();
    }
  }

  /// The prior that a member is first drawn from. It is null for one that has no named prior, and
  /// for a proportion, which cannot be drawn apart from the rest of its whole.
  const Prior* own_prior(std::size_t member) const {
    return range(member).group == 0 ? named_[member] : nullptr;
  }

  /// On the parameters' own scale.
  double log_prior(std::span<const double> params) const {
    double total = joint_ ? joint_(params) : 0;
    if (!(total < infinity)) refuse("the log prior is {}, but must be a number or -inf", total);
    for (std::size_t j = 0; j < size(); ++j) {
      total += named_[j] != nullptr ? named_[j]->log_density(params[scale().parameter(j)]) : 0;
    }
    return total < infinity ? total : -infinity;
  }

  /// The log prior on the estimation scale. `params` are what params_at gives for the point.
  double log_density(const Point& point, const std::vector<double>& params) const {
    if (params.empty()) return -infinity;
    return log_prior(params) + scale().log_jacobian(params) + log_anchor(point);
  }

  /// Each member is drawn from its own prior, or else from a normal.
  Point draw_initial(Stream<double>& rng) const {
    Point point(size());
    for (std::size_t j = 0; j < size(); ++j) {
      if (own_prior(j) != nullptr) {
        point[j] = EstimationScale::to_estimation(range(j), draw_named(j, rng));
      } else {
        point[j] = stand_in(j).draw(rng);
      }
    }
    return point;
  }

  /// The same, but a member without a prior of its own may fall far from its start, since the joint
  /// prior may reach there.
  Point draw_widely(Stream<double>& rng) const {
    // A logarithm stays nearer, since rates that are many times too high make a model slow.
    constexpr double widest_of_real = 100;
    constexpr double widest_of_log = 3;
    Point point = draw_initial(rng);
    const double breadth = rng.uniform();
    for (std::size_t j = 0; j < size(); ++j) {
      if (own_prior(j) != nullptr || range(j).group != 0) continue;
      const double widest = range(j).transform == Transform::identity
                                ? std::max(widest_of_real, 2 * std::abs(centre_[j]))
                                : widest_of_log;
      point[j] = centre_[j] + (point[j] - centre_[j]) * pomp::exp(breadth * pomp::log(widest));
    }
    return point;
  }

  /// That of draw_initial, up to a constant.
  double log_initial_density(const Point& point, const std::vector<double>& params) const {
    if (params.empty()) return -infinity;
    double total = 0;
    for (std::size_t j = 0; j < size(); ++j) {
      if (const Prior* const prior = own_prior(j)) {
        const double x = params[scale().parameter(j)];
        total += prior->log_density(x) + pomp::log(jacobian(range(j), x));
      } else {
        total += stand_in(j).log_density(point[j]);
      }
    }
    return total;
  }

 private:
  static Names names_of_all(const Priors& priors, Names names) {
    for (const auto& each : priors) names.push_back(each.first);
    return names;
  }

  /// How fast a parameter changes with its coordinate, up to a constant factor.
  static double jacobian(const Range& own, double x) {
    if (own.transform == Transform::identity) return 1;
    if (own.transform == Transform::log) return x;
    return (x - own.low) * (own.high - x);
  }

  /// In the map's order an array comes before its elements, so their priors override its own.
  void assign_priors(const ParameterList& params, const Priors& priors) {
    for (const auto& [name, prior] : priors) {
      for (const std::size_t i : params.indices(name)) {
        for (std::size_t j = 0; j < size(); ++j) {
          if (scale().parameter(j) == i) named_[j] = &prior;
        }
      }
    }
  }

  /// The base, with a draw in place of each parameter that has a named prior and so needs no value.
  std::vector<double> trial_params() const {
    Stream<double> rng = trial_stream();
    std::vector<double> params = base();
    for (std::size_t j = 0; j < size(); ++j) {
      if (named_[j] != nullptr) {
        params[scale().parameter(j)] = draw_named(j, rng);
      } else if (!joint_) {
        refuse(
            "parameter {} is to be estimated but has no prior; give it one, or give pmcmc a "
            "function",
            scale().name(j));
      }
    }
    return params;
  }

  /// The initial distribution of a coordinate that has no prior of its own. The logarithm of a
  /// proportion gets a wide one, to cover small shares too. Any other lies around its start.
  NormalLaw<double, double> stand_in(std::size_t j) const {
    constexpr double mean_of_log_proportion = -1;
    constexpr double sd_of_log_proportion = 2;
    constexpr double sd_around_start = 1;
    if (range(j).group != 0) return normal(mean_of_log_proportion, sd_of_log_proportion);
    return normal(centre_[j], sd_around_start);
  }

  /// A draw from a member's named prior, cut to its range by rejection.
  double draw_named(std::size_t j, Stream<double>& rng) const {
    // A prior that misses the range so often is taken for a mistake.
    constexpr int most_tries = 10'000;
    try {
      for (int tries = 0; tries < most_tries; ++tries) {
        const double x = named_[j]->draw(rng);
        const bool in_range = x > range(j).low && x < range(j).high;
        if (in_range && named_[j]->log_density(x) > -infinity) return x;
      }
    } catch (const Error& error) {
      refuse("the prior of {}: {}", scale().name(j), draft_of(error));
    }
    refuse("the prior of {} lies outside its range, which is {}", scale().name(j), range(j).text());
  }

  LogPrior joint_;
  /// For each member; null if it has none.
  std::vector<const Prior*> named_;
  Point centre_;
};

}  // namespace pomp::detail::inline POMP_ABI
