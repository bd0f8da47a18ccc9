#pragma once

#include <cmath>
#include <pomp/model/inspection.hpp>
#include <vector>

// A measurement is stated once, as observe(y.NAME, distribution) for each variable, and read three ways.
namespace pomp::detail::inline POMP_ABI {

template <class Reports, class Observe, class Y, class X, class P, class Moment>
POMP_INLINE void call_reports(Observe& observe, Y& y, const X& x, const P& p, const Moment& now) {
  using Model = std::remove_cvref_t<decltype(now.model)>;
  using Instant = Now<Model, NumberOf<X>, Caller::density>;
  call_policy<Reports>(Instant(now.t, 0, flat(now.covariates).data(), now.model, nullptr), observe, y, x, p);
}

template <class Y, class Member>
POMP_INLINE std::size_t observed_position(const Y& y, const Member& member) {
  static_assert(Number<Member>, "pomp: observe takes one variable at a time, as in observe(y.cases[i], ...)");
  const std::size_t i = position_in(y, &member);
  if (i >= field_count<Y>) throw Fault("observe takes an observed variable first, as in observe(y.cases, ...)", 0);
  return i;
}

template <class Reports>
struct Stated {
  using PompReports = Reports;

  template <class Model>
  [[gnu::cold]] static void pomp_list_observed(const Snapshot& at, std::vector<ObserveCall>& calls) {
    ObservedOf<Model> y;
    const auto observe = [&]<class D>(const auto& member, const D& /*distribution*/) {
      calls.push_back({observed_position(y, member), false});
      if constexpr (requires { D::counts; }) calls.back().counts = D::counts;
    };
    call_reports<Reports>(observe, y, at.state_of<Model>(), at.params_of<Model>(), at.now<Model, Caller::density>());
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The dmeasure of a measurement: the sum of the log densities of the variables that are not missing.
template <class Reports>
struct Density : detail::Stated<Reports> {
  template <class Y, class X>
  detail::NumberOf<X> operator()(const Y& y, const X& x, const auto& p, const auto& now) const {
    detail::NumberOf<X> total = 0.0;
    const auto observe = [&](const auto& member, const auto& distribution) {
      constexpr bool has_density = requires { distribution.log_density(0.0); };
      static_assert(
          has_density,
          "pomp: observe takes a distribution with a log_density, as in observe(y.cases, pomp::poisson(mean))");
      const double value = detail::flat(y)[detail::observed_position(y, member)];
      if constexpr (has_density) {
        if (!std::isnan(value)) total += distribution.log_density(value);
      }
    };
    detail::call_reports<Reports>(observe, y, x, p, now);
    return total;
  }
};

/// The rmeasure of a measurement.
template <class Reports>
struct Draw : detail::Stated<Reports> {
  template <class Y>
  void operator()(Y& y, const auto& x, const auto& p, const auto& now) const {
    const auto observe = [&](const auto& member, const auto& distribution) {
      detail::flat(y)[detail::observed_position(y, member)] = now.draw(distribution);
    };
    detail::call_reports<Reports>(observe, y, x, p, now);
  }
};

}  // namespace pomp::inline POMP_ABI
