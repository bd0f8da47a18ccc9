// A measurement is stated once, as observe(y.NAME, distribution) for each variable.
//
// It is then read in three ways, each with an `observe` of its own: for a density, for a draw, and
// for a list of what it observes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <string_view>
#include <type_traits>
#include <vector>

#include <pomp/model/inspection.hpp>
#include <pomp/model/now.hpp>
#include <pomp/model/traits.hpp>
#include <pomp/random/fault.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Calls the user's measurement. Its `now` cannot draw, so that every reading sees the same
/// distributions.
template <class Reports, class Observe, class Y, class X, class P, class Moment>
POMP_INLINE void call_reports(Observe& observe, Y& y, const X& x, const P& p, const Moment& now) {
  using Model = std::remove_cvref_t<decltype(now.model)>;
  using Instant = Now<Model, NumberOf<X>, Caller::density>;
  const Instant instant(now.t, 0, flat(now.covariates).data(), now.model, nullptr);
  call_policy<Reports>(instant, observe, y, x, p);
}

/// The flat index of the first argument of `observe`, which must be a member of y.
template <class Y, class Member>
POMP_INLINE std::size_t observed_position(const Y& y, const Member& member) {
  const std::size_t i = position_in(y, &member);
  if (i >= field_count<Y>) {
    throw Fault("observe takes an observed variable first, as in observe(y.cases, ...)", 0);
  }
  return i;
}

/// Whether the distribution D has a density for this variable or array. If not, compilation stops.
template <class Member, class D>
constexpr bool check_observe() {
  using Value = std::conditional_t<std::is_array_v<Member>,
                                   std::array<double, std::extent_v<Member>>, double>;
  constexpr bool fits =
      requires(const D& distribution, const Value& value) { distribution.log_density(value); };
  static_assert(fits,
                "pomp: observe takes one variable and a distribution with a log_density, as in "
                "observe(y.cases[i], pomp::poisson(mean)), or an array and a multinomial of its "
                "size");
  return fits;
}

/// Runs `use`, which evaluates a distribution. False if that needs an input which is missing.
template <class Moment, class Use>
POMP_INLINE bool with_known_inputs(const Moment& now, Use use) {
  if constexpr (field_count<std::remove_cvref_t<decltype(now.inputs)>> > 0) {
    try {
      use();
    } catch (const Fault& fault) {
      const auto inputs = flat(now.inputs);
      const auto is_missing = [](double input) { return std::isnan(input); };
      if (fault.of_unknown && std::any_of(inputs.begin(), inputs.end(), is_missing)) return false;
      throw;
    }
  } else {
    use();
  }
  return true;
}

/// The value of ObserveCall::signature. It is the log density at 0 and at 1, unless the arguments
/// are at fault: then the words of the fault, which quote the bad one, tell distributions apart.
template <class Member, class D>
[[gnu::cold]] std::array<double, 2> signature_of(const D& distribution) {
  try {
    if constexpr (std::is_array_v<Member>) {
      // All but one element are missing, so that this is possible whatever the total.
      std::array<double, std::extent_v<Member>> values;
      values.fill(not_a_number);
      values[0] = 0;
      const double of_none = distribution.log_density(values);
      values[0] = 1;
      return {of_none, distribution.log_density(values)};
    } else {
      return {distribution.log_density(0.0), distribution.log_density(1.0)};
    }
  } catch (const Fault& fault) {
    return {infinity, static_cast<double>(std::hash<std::string_view>{}(fault.what()))};
  }
}

/// What Density and Draw share: the measurement that they were made from.
template <class Reports>
struct Stated {
  using PompReports = Reports;

  /// An ObserveLister. A call that observes an array is listed once for each element.
  template <class Model>
  [[gnu::cold]] static void pomp_list_observed(const Snapshot& at,
                                               std::vector<ObserveCall>& calls) {
    ObservedOf<Model> y;
    const auto now = at.now<Model, Caller::density>();
    const auto observe = [&]<class Member, class D>(const Member& member,
                                                    [[maybe_unused]] const D& distribution) {
      ObserveCall call{observed_position(y, member), false};
      if constexpr (requires { D::counts; }) call.counts = D::counts;
      if constexpr (field_count<InputsOf<Model>> > 0) {
        call.unknown = !with_known_inputs(now, [&] { distribution.log_density(member); });
        call.signature = signature_of<Member>(distribution);
      }
      for (std::size_t i = 0; i < extent_in(y, member).size; ++i) {
        calls.push_back(call);
        ++call.variable;
      }
    };
    call_reports<Reports>(observe, y, at.state_of<Model>(), at.params_of<Model>(), now);
  }
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// The dmeasure of a measurement: the sum of the log densities of the variables that are not
/// missing.
template <class Reports>
struct Density : detail::Stated<Reports> {
  template <class Y, class X>
  detail::NumberOf<X> operator()(const Y& y, const X& x, const auto& p, const auto& now) const {
    detail::NumberOf<X> total = 0.0;
    const auto observe = [&]<class Member, class D>(const Member& member, const D& distribution) {
      const auto values = detail::flat(y).subspan(detail::observed_position(y, member),
                                                  detail::extent_in(y, member).size);
      if constexpr (detail::check_observe<Member, D>()) {
        const auto is_missing = [](double value) { return std::isnan(value); };
        if (std::all_of(values.begin(), values.end(), is_missing)) return;
        detail::with_known_inputs(now, [&] { total += distribution.log_density(member); });
      }
    };
    detail::call_reports<Reports>(observe, y, x, p, now);
    return total;
  }
};

/// The rmeasure of a measurement. It leaves a variable alone if that needs a missing input.
template <class Reports>
struct Draw : detail::Stated<Reports> {
  template <class Y>
  void operator()(Y& y, const auto& x, const auto& p, const auto& now) const {
    const auto observe = [&](const auto& member, const auto& distribution) {
      const std::size_t first = detail::observed_position(y, member);
      detail::with_known_inputs(now, [&] {
        const auto drawn = now.draw(distribution);
        if constexpr (std::is_array_v<std::remove_cvref_t<decltype(member)>>) {
          static_assert(sizeof drawn == sizeof member,
                        "pomp: observe takes one variable at a time, as in observe(y.cases[i], "
                        "...), or an array and a multinomial of its size");
          std::copy(drawn.begin(), drawn.end(), &detail::flat(y)[first]);
        } else {
          detail::flat(y)[first] = drawn;
        }
      });
    };
    detail::call_reports<Reports>(observe, y, x, p, now);
  }
};

}  // namespace pomp::inline POMP_ABI
