// A doubt is a reason to distrust a result, as data. engine/warnings.hpp takes it to the user.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/message.hpp>

namespace pomp::detail {

/// Code decides by these, and never by a doubt's words. docs/warnings.md explains each.
enum class DoubtKind : std::uint8_t {
  // The data.
  skipped_rows,
  running_totals,
  unit_overridden,
  times_in_other_unit,
  times_like_dates,
  guessed_column,
  guessed_time_column,
  guessed_calendar,
  first_row_at_t0,
  long_first_interval,
  stream_before_t0,
  moving_origin,
  commented_rows,
  stray_date,

  // Reshaping.
  ambiguous_interval,
  partial_first_interval,
  partial_last_interval,
  cut_interval,
  counted_as_whole,
  undated_cases,
  missing_groups,
  total_among_groups,
  repeated_rows,
  lost_values,
  clipped_line_list,

  // The model.
  state_by_value,
  observed_twice,
  never_observed,
  drained_accumulator,
  miscounted_tally,
  half_filled_array,
  proportions_off,
  misread_pulse,
  missing_input,
  uneven_stream,
  unset_event_time,
  past_event,
  unsound_r0,
  coarse_step,

  // Options and parameter sets.
  idle_option,
  ignored_columns,
  ignored_weights,
  replaced_params,
  box_outside_range,
  named_sets,
  idle_scenario,

  // Simulations.
  shared_noise,
  failed_replicates,

  // Filters.
  zero_likelihood,
  noisy_likelihood,
  lost_data,
  few_lineages,
  few_paths,
  failed_filters,
  few_smoothed_paths,
  dropped_guide,

  // Searches.
  broken_run,
  wide_steps,
  invalid_starts,
  changed_model,
  reused_checkpoint,
  still_climbing,
  flat_likelihood,
  rough_likelihood,
  lost_ground,
  lone_top,

  // Profiles.
  slice_for_profile,
  no_interval,
  rough_interval,
  swapped_arguments,
  few_points,
  scattered_points,
  point_left_out,

  // Samplers.
  stuck_chain,
  unconverged_chains,
  model_faults,
  simulations_ran_out,
  few_effective_draws,
  zero_synthetic_likelihood,

};

/// Its texts are drafts, in the sense of base/wording.hpp.
struct Doubt {
  Doubt() = default;

  // Dozens of places make or copy a doubt. Keeping that code out of line shortens every compile.
  [[gnu::cold, gnu::noinline]] Doubt(DoubtKind of_kind, std::string_view what,
                                     std::string_view what_to_do, std::string_view more = {})
      : kind(of_kind), facts(what), remedy(what_to_do), detail(more) {}
  [[gnu::cold, gnu::noinline]] Doubt(const Doubt&) = default;
  [[gnu::cold, gnu::noinline]] Doubt& operator=(const Doubt&) = default;
  [[gnu::cold, gnu::noinline]] ~Doubt() = default;

  /// The same doubt, about one variable, parameter or option.
  [[gnu::cold, gnu::noinline]] Doubt about(std::string_view name) && {
    subject = name;
    return *this;
  }

  /// "facts; remedy. detail"
  [[gnu::cold]] std::string draft() const {
    std::string text = facts;
    if (!remedy.empty()) text.append("; ").append(remedy);
    if (!detail.empty()) text.append(". ").append(detail);
    return text;
  }

  bool operator==(const Doubt&) const = default;

  void each_field(auto visit) { visit(kind, facts, remedy, detail, subject); }

  DoubtKind kind{};
  /// What was found.
  std::string facts;
  /// What the user can do. Doing it ends the doubt.
  std::string remedy;
  /// An example or a culprit, if that helps.
  std::string detail;
  /// Units of a panel that have a doubt of one kind and subject get one warning between them.
  std::string subject;
};

using Doubts = std::vector<Doubt>;

}  // namespace pomp::detail
