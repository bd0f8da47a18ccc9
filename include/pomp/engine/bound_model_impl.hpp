// The definitions of what engine/bound_model.hpp declares.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/bound_model.hpp>
#include <pomp/engine/direct_call.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Whether the binding says how to read dates, though the data have none.
[[gnu::cold]] inline bool has_idle_binding(const Series& data, const PompOptions& options) {
  if (data.calendar.exists()) return false;
  const Binding& binding = options.binding;
  const bool idle_unit = !confirms_unit(data, options) && !binding.unit.empty();
  return idle_unit || !binding.origin.empty() || !binding.date_order.empty();
}

[[gnu::cold]] POMP_DRIVER SharedProblem bind_problem(ModelFacts facts, const Table& table,
                                                     const PompOptions& options) {
  auto problem = std::make_shared<Problem>(std::move(facts), table, options,
                                           Warnings(options.warn, options.strict));
  // Problem does not look for this itself. The binding of a program with commands is a default,
  // which other files of data may need, so only here is an idle one a mistake.
  if (has_idle_binding(problem->data, options)) {
    problem->warnings.add(
        Doubt{DoubtKind::idle_option,
              message("the binding's origin, unit and date order have no effect, since the times "
                      "in {} are numbers, which are taken as they are",
                      excerpt(problem->data.time_name)),
              "leave them out, or give dates"}
            .about("binding"));
  }
  return problem;
}

POMP_DRIVER const std::vector<double>& times_of(const Problem& problem) {
  return problem.data.times;
}

POMP_DRIVER Names warnings_of(const Problem& problem) { return problem.warnings.texts(); }

POMP_DRIVER std::span<const double> observation_of(const Problem& problem, std::size_t k) {
  if (k >= problem.data.times.size()) {
    refuse("there is no observation {}: the data have {}, counted from 0", k,
           problem.data.times.size());
  }
  return problem.observation(k);
}

POMP_DRIVER void ComponentCall::rinit(std::span<double> x, Stream<double>& rng) const {
  const double t0 = problem.schedule.settings().t0;
  DirectCall(problem, kernels, params, t0, t0).rinit(x, rng);
}

POMP_DRIVER void ComponentCall::rprocess(std::span<double> x, double from, double to,
                                         Stream<double>& rng) const {
  DirectCall(problem, kernels, params, from, to).rprocess(x, rng);
}

POMP_DRIVER void ComponentCall::rmeasure(std::span<const double> x, double t, std::span<double> y,
                                         Stream<double>& rng) const {
  DirectCall(problem, kernels, params, t, t).rmeasure(x, y, rng);
}

POMP_DRIVER double ComponentCall::dmeasure(std::span<const double> x, double t,
                                           std::span<const double> y) const {
  return DirectCall(problem, kernels, params, t, t).dmeasure(x, y);
}

}  // namespace pomp::detail::inline POMP_ABI
