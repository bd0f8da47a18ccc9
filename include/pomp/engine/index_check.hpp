// Finding a model that reads past the end of an array of parameters.
//
// Tables call the elements of `mu[2]` mu_1 and mu_2, so `p.mu[2]` is an easy slip, and it reads the
// next parameter. GCC does not notice. So the policies are tried on parameters that have a gap
// after each field: their results must not depend on what the gaps hold.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <pomp/model/measurement.hpp>
#include <pomp/process/contract.hpp>
#include <pomp/process/flow_list.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parameters with gaps. A function that asks for the model's own type gets a copy without them.
template <class Model>
struct SpacedParams : ParamsOf<Model>::PompSpaced {
  operator const ParamsOf<Model>&() const { return pomp_plain; }

  ParamsOf<Model> pomp_plain;
};

/// Everything that the policies work out at stand-in values, as bits, up to any fault. The gap
/// after field `marked` holds another number than the others.
template <class Model>
[[gnu::cold]] std::vector<std::uint64_t> spaced_results(const Model& model,
                                                        std::span<const double> times,
                                                        std::size_t marked) {
  // Sound as a rate, a probability, a size and a count.
  constexpr double stand_in = 1;
  constexpr double marker = 0.5;
  using Process = typename Model::rprocess;
  using X = StateOf<Model>;

  const auto p = std::make_unique<SpacedParams<Model>>();
  std::fill_n(flat(p->pomp_plain).data(), field_count<ParamsOf<Model>>, stand_in);
  auto* const spaced =
      reinterpret_cast<double*>(static_cast<typename ParamsOf<Model>::PompSpaced*>(p.get()));
  std::fill_n(spaced, 2 * field_count<ParamsOf<Model>>, stand_in);
  const std::vector<std::size_t>& ends = ParamsOf<Model>::pomp_layout().ends;
  if (marked < ends.size()) {
    const std::size_t begin = marked == 0 ? 0 : ends[marked - 1];
    std::fill(spaced + begin + ends[marked], spaced + 2 * ends[marked], marker);
  }
  const SpacedParams<Model>& params = *p;

  const std::vector<double> row(field_count<CovariatesOf<Model>> + field_count<InputsOf<Model>> + 1,
                                stand_in);
  Stream<double> rng = Rng(1);
  std::vector<std::uint64_t> results;
  const auto keep = [&](double value) { results.push_back(std::bit_cast<std::uint64_t>(value)); };
  const auto x = std::make_unique<X>();
  // Calls `policy(now)` on a fresh state, and keeps the state that it leaves.
  const auto attempt = [&]<Caller Who>(auto policy) {
    for (const double t : times) {
      std::fill_n(flat(*x).data(), field_count<X>, 4 * stand_in);
      try {
        policy(Now<Model, double, Who>(t, 1, row.data(), model, &rng));
      } catch (const Error&) {
        keep(not_a_number);
      }
      for (const double value : flat(*x)) keep(value);
    }
  };

  if constexpr (!IsPlain<typename Model::rinit>) {
    attempt.template operator()<Caller::sampler>(
        [&](const auto& now) { call_policy<typename Model::rinit>(now, *x, params); });
  }
  if constexpr (HasFlows<Process>) {
    attempt.template operator()<Caller::inspection>([&](const auto& now) {
      std::vector<ListedFlow> flows;
      FlowListing<X>(*x, flows).template read<typename Process::PompFlows>(params, now);
      for (const ListedFlow& flow : flows) keep(flow.flux);
    });
  } else if constexpr (std::is_class_v<typename Process::PompUpdate> && !IsPlain<Process>) {
    attempt.template operator()<Process::pomp_caller>(
        [&](const auto& now) { call_policy<typename Process::PompUpdate>(now, *x, params); });
  }
  if constexpr (requires { typename Model::dmeasure::PompReports; }) {
    attempt.template operator()<Caller::density>([&](const auto& now) {
      const auto y = std::make_unique<ObservedOf<Model>>();
      std::fill_n(flat(*y).data(), field_count<ObservedOf<Model>>, stand_in);
      keep(Density<typename Model::dmeasure::PompReports>{}(*y, *x, params, now));
    });
  }
  return results;
}

/// It looks at t0, and at a few of the data's times.
template <class Model>
[[gnu::cold]] void check_indices(const void* object, const Schedule& schedule) {
  constexpr std::size_t looks = 8;
  std::vector<double> times{schedule[0].start};
  for (std::size_t i = 1; i <= looks; ++i) {
    times.push_back(schedule[(schedule.size() - 1) * i / looks].end);
  }

  const Model& model = *static_cast<const Model*>(object);
  const Layout& layout = ParamsOf<Model>::pomp_layout();
  const std::size_t fields = layout.ends.size();
  const auto is_array = [&](std::size_t field) {
    return field < fields && layout.names[layout.ends[field] - 1] != layout.fields[field];
  };
  const std::vector<std::uint64_t> usual = spaced_results(model, times, fields);
  // A policy that keeps something between calls cannot be judged.
  if (spaced_results(model, times, fields) != usual) return;
  for (std::size_t gap = 0; gap < fields; ++gap) {
    const std::size_t field = is_array(gap) ? gap : gap + 1;
    if (!is_array(field) || spaced_results(model, times, gap) == usual) continue;
    const std::string& name = layout.fields[field];
    refuse(
        "the model reads past the end of the array of parameters {}, or before the start of one; "
        "C++ counts from 0, so what tables call {}_1 is p.{}[0]",
        name, name, name);
  }
}

}  // namespace pomp::detail::inline POMP_ABI
