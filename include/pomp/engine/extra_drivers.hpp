// Drivers that only some models need. The engine calls them through pointers, which are null for
// the other models, so that those do not compile them.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/index_check.hpp>
#include <pomp/model/concepts.hpp>
#include <pomp/process/schedule.hpp>

namespace pomp::detail::inline POMP_ABI {

struct ModelFacts;
struct Problem;
struct Block;
class Runner;

// These are defined in engine/extras_impl.hpp.

/// The covariates that a model wants, on the calendar of its data.
std::shared_ptr<const CovariateLookup> bind_covariates(const Covariates& covariates,
                                                       const Names& wanted,
                                                       const Calendar& of_data);
/// The first short pulse in a covariate that the steps miss or stretch.
std::optional<Doubt> doubt_pulses(const Problem& problem);
/// Finds the values that need a missing input, though their distributions do not show it.
void bind_inputs(Problem& problem);
/// The first observed value that is left out for want of an input.
std::optional<Doubt> doubt_inputs(const Problem& problem, std::span<const double> params);
/// The first array of parameters that seems to have been given only its first element.
std::optional<Doubt> doubt_arrays(const ModelFacts& model, std::span<const double> params);
/// The first group of proportions that does not add up to 1.
std::optional<Doubt> doubt_proportions(const ModelFacts& model, std::span<const double> params);

// These are defined in engine/streams_impl.hpp.

/// Works out when each reporting stream is reported. Its states, and those that keep lags, cease to
/// be ordinary accumulators.
void bind_streams(Problem& problem);
/// For an interval that starts at t, shifts the lags and restarts the streams just reported.
void restart_streams(const Problem& problem, double t, double slack, Lanes* state);
/// Makes a drawn value missing unless its stream is reported at t. A draw from part of a period
/// would pass for a report.
void hide_unreported(const Problem& problem, double t, double slack, Lanes* observed);
/// Refuses a schedule that passes over a report, or whose intervals are too uneven to count lags.
void check_stream_times(const Problem& problem, const Schedule& schedule);

// These are defined in engine/events_impl.hpp.

/// Takes a lane block across interval k; or if `at_start`, only carries out the events due then.
void run_with_events(const Runner& runner, const Block& block, std::size_t k, bool at_start);
/// The first event that can happen before the state which times it has been set.
std::optional<Doubt> doubt_event_times(const Problem& problem, std::span<const double> params);

/// Each is the function of the same name, or null if the model has no use for it.
struct ExtraDrivers {
  decltype(&detail::bind_covariates) bind_covariates = nullptr;
  decltype(&detail::doubt_pulses) doubt_pulses = nullptr;
  decltype(&detail::doubt_arrays) doubt_arrays = nullptr;
  decltype(&detail::doubt_proportions) doubt_proportions = nullptr;
  decltype(&detail::doubt_inputs) doubt_inputs = nullptr;
  decltype(&detail::bind_streams) bind_streams = nullptr;
  decltype(&detail::restart_streams) restart_streams = nullptr;
  decltype(&detail::hide_unreported) hide_unreported = nullptr;
  decltype(&detail::check_stream_times) check_stream_times = nullptr;
  decltype(&detail::run_with_events) run_with_events = nullptr;
  decltype(&detail::doubt_event_times) doubt_event_times = nullptr;
  decltype(&detail::bind_inputs) bind_inputs = nullptr;
  void (*check_indices)(const void* model, const Schedule& schedule) = nullptr;
};

template <class Model>
constexpr ExtraDrivers extra_drivers() {
  ExtraDrivers extras;
  if constexpr (field_count<CovariatesOf<Model>> > 0) {
    extras.bind_covariates = bind_covariates;
    extras.doubt_pulses = doubt_pulses;
  }
  constexpr bool has_arrays = field_count<ParamsOf<Model>> > ParamsOf<Model>::pomp_declared;
  if constexpr (has_arrays) {
    extras.doubt_arrays = doubt_arrays;
    extras.check_indices = check_indices<Model>;
  }
  if constexpr (requires { typename Model::ranges; }) extras.doubt_proportions = doubt_proportions;
  if constexpr (field_count<InputsOf<Model>> > 0) {
    extras.doubt_inputs = doubt_inputs;
    extras.bind_inputs = bind_inputs;
  }
  if constexpr (HasStreams<Model> || HasLags<Model>) {
    extras.bind_streams = bind_streams;
    extras.restart_streams = restart_streams;
    extras.hide_unreported = hide_unreported;
    extras.check_stream_times = check_stream_times;
  }
  if constexpr (HasEvents<Model>) {
    extras.run_with_events = run_with_events;
    extras.doubt_event_times = doubt_event_times;
  }
  return extras;
}

}  // namespace pomp::detail::inline POMP_ABI
