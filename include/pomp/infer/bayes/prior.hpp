// The priors that a user gives to `pmcmc` and `abc`.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <span>
#include <string>

#include <pomp/model/concepts.hpp>
#include <pomp/random/stream.hpp>

namespace pomp::detail::inline POMP_ABI {

template <class Law>
inline constexpr bool is_count_law = requires { requires Law::counts; };

/// A joint log prior, of a row of parameters.
using LogPrior = std::function<double(std::span<const double>)>;

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Any distribution of real numbers, such as pomp::uniform(0, 1). It is cut to its parameter's
/// range.
class Prior {
 public:
  template <class Law>
    requires requires(const Law& law, detail::Stream<double>& rng) {
      { law.draw(rng) } -> std::convertible_to<double>;
      { law.log_density(0.0) } -> std::convertible_to<double>;
    }
  Prior(const Law& law)
      : draw_([law](detail::Stream<double>& rng) -> double { return law.draw(rng); }),
        log_density_([law](double x) -> double { return law.log_density(x); }) {
    static_assert(!detail::is_count_law<Law>,
                  "pomp: a prior is a distribution of real numbers, not of counts");
  }

  double draw(detail::Stream<double>& rng) const { return draw_(rng); }
  double log_density(double x) const { return log_density_(x); }

 private:
  std::function<double(detail::Stream<double>&)> draw_;
  std::function<double(double)> log_density_;
};

/// By parameter. Those with a prior are estimated; an array's name stands for each of its elements.
using Priors = std::map<std::string, Prior>;

}  // namespace pomp::inline POMP_ABI
