// The contract of an objective: a row of parameters and a seed give a log likelihood.
//
// It is all that a method needs of a model and its data, whether they are a series, a panel, blocks
// or an ODE, and whether the likelihood comes from a filter or from probes. Threads may share one.
// replicates.hpp gives the likelihood's noise, and verdicts.hpp its doubts.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <pomp/infer/filter/filter.hpp>
#include <pomp/infer/study/study.hpp>
#include <pomp/parallel/team.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Parameters, with the seed of their evaluation.
struct SeededSet {
  std::vector<double> params;
  std::uint64_t seed;
};

class Objective {
 public:
  explicit Objective(SharedStudy study) : study_(std::move(study)) {}
  virtual ~Objective() = default;

  const Study& study() const { return *study_; }

  /// The outcome for each part of one unit, from the model's own parameters. It throws a RunError
  /// where the model fails.
  virtual PartOutcomes evaluate_unit(std::size_t unit, std::span<const double> params,
                                     std::uint64_t seed, const Progress& progress) const = 0;

  /// Whether logliks_together is quicker than evaluating sets one by one.
  virtual bool gains_from_lanes() const { return false; }

  /// The log likelihood of each of at most `lane_count` sets, or NaN for any that is left to be
  /// evaluated alone. A set without parameters is skipped.
  virtual std::vector<double> logliks_together(std::span<const SeededSet> sets) const {
    return std::vector<double>(sets.size(), not_a_number);
  }

 private:
  SharedStudy study_;
};

/// The likelihood by filters, each on up to `threads` threads. One particle gives the exact
/// likelihood of a model without chance.
std::unique_ptr<Objective> filter_objective(const SharedStudy& study, const Kernels& fixed,
                                            const FilterSettings& settings, std::size_t threads,
                                            PassDetail detail = PassDetail::totals);

/// Who shares some work, and who hears of its progress.
struct Workers {
  std::size_t threads = 1;
  Team team{};
  Progress progress{};
};

/// One evaluation, at a row of the study's parameters: the outcome of each part.
PartOutcomes evaluate(const Objective& objective, std::span<const double> params,
                      std::uint64_t seed, std::size_t threads = 1, const Progress& progress = {});

}  // namespace pomp::detail::inline POMP_ABI
