#pragma once

#include <array>
#include <cstdint>
#include <pomp/model/covariance.hpp>
#include <pomp/model/matrix.hpp>
#include <pomp/model/traits.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/stream.hpp>
#include <type_traits>

namespace pomp::inline POMP_ABI {

/// What `observe` and `now.draw` take.
template <class D, class T = double>
concept Distribution = requires(const D& distribution, detail::Stream<T>& rng) { distribution.draw(rng); };

}  // namespace pomp::inline POMP_ABI

namespace pomp::detail::inline POMP_ABI {

/// Who is calling a policy, which decides what it may ask of `now`. An inspection only looks at what it states.
enum class Caller : std::uint8_t { random_step, deterministic_step, ode, gillespie, sampler, density, inspection };

// Stand-ins whose use is a compile error that says why.
struct NoTime {
  NoTime(double /*unused*/) {}
  POMP_MISUSE(
      "pomp: Gillespie's algorithm is exact only for rates that stay constant between events, so its flows "
      "cannot read now.t. Use a step-wise covariate, or pomp::Euler")
  operator double() const;
};

struct NoStep {
  NoStep(double /*unused*/) {}
  POMP_MISUSE("pomp: now.dt exists only in a process that takes fixed steps")
  operator double() const;
};

// So that arithmetic with lanes reaches those messages too.
template <>
inline constexpr bool stands_for_double<NoTime> = true;
template <>
inline constexpr bool stands_for_double<NoStep> = true;

/// The optional last argument of every policy.
template <class Model, class T, Caller Who>
class Now {
  static constexpr bool stepped =
      Who == Caller::random_step || Who == Caller::deterministic_step || Who == Caller::inspection;

 public:
  POMP_INLINE Now(double time, double step, const double* covariate_row, const Model& constants, Stream<T>* rng)
      : t(time),
        dt(step),
        covariates(*reinterpret_cast<const CovariatesOf<Model>*>(covariate_row)),
        model(constants),
        rng_(rng) {}

  template <class D>
  POMP_INLINE auto draw(const D& distribution) const {
    static_assert(Distribution<D, T>, "pomp: now.draw takes a distribution, as in now.draw(pomp::poisson(mean))");
    static_assert(Who == Caller::random_step || Who == Caller::sampler || Who == Caller::inspection,
                  "pomp: now.draw exists only in rinit, a hand-written rmeasure and random fixed-step processes");
    if constexpr (Who == Caller::inspection) {
      return decltype(distribution.draw(*rng_)){};
    } else {
      return distribution.draw(*rng_);
    }
  }

  /// Gamma white noise, to multiply a rate by: mean 1 and variance sigma^2 / dt. Deterministic methods give 1.
  template <Number S>
  POMP_INLINE auto gamma_noise(const S& sigma) const {
    if constexpr (Who == Caller::random_step) {
      return draw(gamma_white_noise(sigma, dt)) / dt;
    } else {
      static_assert(Who == Caller::deterministic_step || Who == Caller::ode || Who == Caller::inspection,
                    "pomp: now.gamma_noise needs steps of known length, which Gillespie's algorithm does not have. Use "
                    "it in the flows of pomp::Euler or pomp::Ode");
      return 1.0;
    }
  }

  /// The increment of a standard Brownian motion over this step.
  POMP_INLINE T brownian() const {
    if constexpr (Who == Caller::inspection) {
      return 0.0;
    } else {
      static_assert(Who == Caller::random_step, "pomp: now.brownian exists only in random fixed-step processes");
      return normal_quantile(rng_->uniform()) * pomp::sqrt(dt);
    }
  }

  template <int N>
  std::array<T, std::size_t{N}> brownian(const Covariance<N>& covariance) const {
    return multiply(covariance.root(), each<std::size_t{N}>([&](std::size_t /*index*/) { return brownian(); }));
  }

  const std::conditional_t<Who == Caller::gillespie, NoTime, double> t;
  const std::conditional_t<stepped, double, NoStep> dt;
  const CovariatesOf<Model>& covariates;
  const Model& model;

 private:
  Stream<T>* rng_;
};

template <class Policy, class Moment, class... Args>
concept CallableWithOrWithout =
    std::is_invocable_v<Policy, Args..., const Moment&> || std::is_invocable_v<Policy, Args...>;

/// Calls a policy, with `now` if it takes it.
template <class Policy, class Moment, class... Args>
POMP_INLINE decltype(auto) call_policy(const Moment& now, Args&... args) {
  if constexpr (std::is_invocable_v<Policy, Args&..., const Moment&>) {
    return Policy{}(args..., now);
  } else if constexpr (std::is_invocable_v<Policy, Args&...>) {
    return Policy{}(args...);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
