// The driver of `fit`.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <pomp/infer/maximum/apart.hpp>
#include <pomp/infer/objective/verdicts.hpp>
#include <pomp/parallel/seed.hpp>
#include <pomp/platform/path.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Of the data, and of what the model does with some parameters. Simulations and the bootstrap
/// filter keep their numbers in every version, so this does too.
inline std::uint64_t fingerprint_of_fit(const SharedStudy& study, const Kernels& fixed,
                                        const FitRequest& request) {
  constexpr std::int64_t particles = 16;
  // A parameter of 0 may switch a part of the model off.
  Reals boxed = request.given.front();
  for (std::size_t i = 0; i < boxed.size(); ++i) {
    if (const auto& box = request.box[i]) boxed[i] = (box->low + box->high) / 2;
  }
  Fingerprint print;
  study->add_data_to(print);
  const auto objective =
      filter_objective(study, fixed, {*study, particles}, 1, PassDetail::each_observation);
  for (const Reals& set : {request.given.front(), boxed}) {
    try {
      for (const PartOutcome& part : evaluate(*objective, set, 1)) print.add(part.cond_loglik);
    } catch (const RunError&) {
      print.add("fails");
    }
    // Where those likelihoods are 0, the states still tell one model from another.
    const Reals own = study->params_of(0, set);
    for (const Lanes& values : trial_run(study->problem(0), fixed, own, own)) {
      print.add(number_text(lane(values, 0)));
    }
  }
  return print.value();
}

/// Moves an outcome's results into the record. Only the estimated parameters keep their intervals.
inline void fill_record(EstimateRecord& record, FitOutcome outcome, const FitRequest& request) {
  record.rows = std::move(outcome.maxima);
  record.notes = std::move(outcome.notes);
  record.climbs = std::move(outcome.traces);
  record.exact = outcome.is_exact;
  for (std::size_t i = 0; i < request.estimated.size(); ++i) {
    if (request.estimated[i]) record.estimated.push_back(record.study->params.names[i]);
  }
  EstimateRow& best = record.rows.front();
  const Reals lower = std::exchange(best.lower, {});
  const Reals upper = std::exchange(best.upper, {});
  for (std::size_t i = 0; i < lower.size(); ++i) {
    if (!request.estimated[i]) continue;
    record.with_intervals.push_back(record.study->params.names[i]);
    record.profiles.push_back(outcome.profiles[i]);
    best.lower.push_back(lower[i]);
    best.upper.push_back(upper[i]);
  }
}

/// A share may have been asked for as shared, and be specific along with the rest of its whole.
inline void note_specific_shares(const Study& study, const FitRequest& request, Names& notes) {
  if (!study.units->is_panel()) return;
  const ParameterList own = parameters_of(study.model());
  const std::vector<bool> is_named = own.named_in(study.units->named_specific);
  Names shares;
  for (std::size_t i = 0; i < own.size(); ++i) {
    const bool is_estimated = request.estimated[study.positions.front()[i]];
    if (is_estimated && study.units->specific[i] && !is_named[i]) shares.push_back(own.names[i]);
  }
  if (shares.empty()) return;
  notes.push_back("a whole is specific as one, so each unit also has its own " + some_of(shares));
}

POMP_DRIVER std::optional<std::uint64_t> seed_of_fit(const std::string& path) {
  return Journal::seed_in(path);
}

POMP_DRIVER UntypedEstimates run_fit(const SharedStudy& study, const Kernels& walking,
                                     const Kernels& fixed, const Rows& given,
                                     const FitOptions& options) {
  const Team& team = options.team;
  const FitRequest request = checked_request(*study, given, options);
  const std::size_t threads = thread_count(options.threads);
  const std::string path = file_name(options.checkpoint);
  const auto own_seed = [&] {
    const auto seed = options.seed || path.empty() ? options.seed : Journal::seed_in(path);
    return std::vector{settle_seed(seed)};
  };
  EstimateRecord record{study, gather_values<std::uint64_t>(ranks_of(team), own_seed).front(),
                        warnings_before_run(*study, request.given, team)};

  Journal journal(path, record.seed, path.empty() ? 0 : fingerprint_of_fit(study, fixed, request),
                  team);
  FitReporter reporter(options);
  const FitTools tools{walking, fixed, threads, team, journal, reporter};
  const auto announce = [&](const std::string& stage, double best, double fraction) {
    reporter.announce(stage, best, fraction);
  };
  std::vector<Doubts> of_units;
  const FitOutcome outcome =
      units_are_apart(*study, request)
          ? fit_apart(*study, tools, request, options, record.seed, of_units)
          : JointFit(study, tools, request, options, record.seed, announce).run();
  if (options.progress) options.progress(1);

  fill_record(record, outcome, request);
  note_specific_shares(*study, request, record.notes);
  if (record.rows.front().loglik == -infinity) {
    throw RunError(
        message("no start led to parameters that can explain the data; at the best, {}. "
                "Start nearer, or use a measurement that allows any count",
                record.rows.front().failure));
  }
  if (!of_units.empty()) study->units->relay(of_units, record.warnings, team);
  record.warnings.add(outcome.doubts, team);
  for (Doubt doubt : doubt_noise(record, "maximum", like_height)) {
    doubt.remedy = "check the model, or fit again with " + setting::effort.set_to("thorough");
    record.warnings.add(doubt, team);
  }
  return UntypedEstimates(std::move(record));
}

}  // namespace pomp::detail::inline POMP_ABI
