// Probes that are bound to a problem, and so can sum up its data and its simulations alike.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <pomp/base/settings.hpp>
#include <pomp/engine/bound_model.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/bayes/probe.hpp>
#include <pomp/simulate/simulator.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The rows of the data in which an observed variable has a value.
inline std::vector<std::size_t> rows_with_value(const Problem& problem, std::size_t variable) {
  std::vector<std::size_t> rows;
  for (std::size_t k = 0; k < problem.schedule.size(); ++k) {
    if (!std::isnan(problem.observation(k)[variable])) rows.push_back(k);
  }
  return rows;
}

/// The given probes, or if there are none the usual ones of each observed variable that has data.
inline std::vector<Probe> given_or_usual_probes(const Problem& problem,
                                                const std::vector<Probe>& given) {
  if (!given.empty()) return given;
  std::vector<Probe> probes;
  for (std::size_t variable = 0; variable < problem.model.observed.size(); ++variable) {
    if (rows_with_value(problem, variable).empty()) continue;
    for (const char* kind : {"mean", "sd", "acf:1", "peak", "peak-time"}) {
      probes.push_back(probe(kind, problem.model.observed[variable]));
    }
  }
  return probes;
}

/// A simulation is probed only at the times at which the data have a value. Without any probes,
/// each observation stands for itself, and a count for its square root.
class BoundProbes {
 public:
  /// What to do about a simulation at which the model fails.
  enum class OnFailure : std::uint8_t { throw_error, give_nan };

  /// How many simulations failed, and a sentence on the first.
  struct Failures {
    void each_field(auto visit) { visit(count, first); }

    void add(const Failures& later) {
      if (count == 0) first = later.first;
      count += later.count;
    }

    std::size_t count = 0;
    std::string first{};
  };

  BoundProbes(const Problem& problem, std::vector<Probe> probes)
      : quiet_(quiet_copy(problem)),
        probes_(std::move(probes)),
        is_count_(counted_variables(problem.model)) {
    if (all_missing(problem.data.values)) {
      refuse("there are no observations to compare with; give some with {}",
             setting::data.set_like("FILE"));
    }
    for (std::size_t variable = 0; variable < problem.model.observed.size(); ++variable) {
      rows_.push_back(rows_with_value(problem, variable));
      std::vector<double>& times = times_.emplace_back();
      for (const std::size_t k : rows_.back()) times.push_back(problem.data.times[k]);
    }
    for (const Probe& each : probes_) {
      variables_.push_back(variable_of(each));
      names_.push_back(each.name + " of " + problem.model.observed[variables_.back()]);
    }
    append([&](std::size_t variable, std::size_t k) { return problem.observation(k)[variable]; },
           of_data_);
    for (std::size_t i = 0; i < names_.size(); ++i) {
      if (std::isfinite(of_data_[i])) continue;
      refuse("the probe {} is {} for the data, but must be finite", names_[i], of_data_[i]);
    }
  }

  const Names& names() const { return names_; }
  const std::vector<double>& of_data() const { return of_data_; }

  /// Appends the probes of the replicate in one column of some simulations.
  void append_of_replicate(const Results& results, std::size_t column,
                           std::vector<double>& out) const {
    const std::size_t first_observed = quiet_->model.states.size();
    const auto value_at = [&](std::size_t variable, std::size_t k) {
      return results.row(first_observed + variable, k)[column];
    };
    append(value_at, out);
  }

  /// By replicate and then by probe, for `nsim` independent simulations at each set, on one thread.
  /// Those that fail are added to `failures`.

  std::vector<double> of_simulations(const Kernels& kernels, Rows sets, std::size_t nsim,
                                     std::uint64_t seed, OnFailure on_failure,
                                     Failures* failures = nullptr) const {
    const SimulateOptions options{.nsim = static_cast<std::int64_t>(nsim),
                                  .seed = seed,
                                  .threads = 1,
                                  .independent = true,
                                  .keep_going = on_failure == OnFailure::give_nan};
    const auto results = Simulator(quiet_, kernels, std::move(sets), options).run({});
    std::vector<double> all;
    Failures own;
    for (const Doubt& doubt : results->shape.warnings.doubts()) {
      if (doubt.kind == DoubtKind::failed_replicates) own.first = doubt.detail;
    }
    for (std::size_t column = 0; column < results->columns; ++column) {
      if (results->failed(column)) {
        ++own.count;
        all.insert(all.end(), of_data_.size(), not_a_number);
      } else {
        append_of_replicate(*results, column, all);
      }
    }
    if (failures != nullptr) failures->add(own);
    return all;
  }

 private:
  std::size_t variable_of(const Probe& given) const {
    const Names& observed = quiet_->model.observed;
    if (given.variable.empty() && observed.size() > 1) {
      refuse("the probe {} must name one of the observed variables: {}", given.name,
             comma_list(observed));
    }
    const std::size_t variable =
        given.variable.empty() ? 0 : index_of("observed variable", given.variable, observed);
    if (rows_[variable].empty() || !given.of) {
      refuse("the probe {} has no data, or no function", given.name);
    }
    return variable;
  }

  /// Appends the probes of one series, in which `value_at(variable, k)` is a value.
  void append(auto value_at, std::vector<double>& out) const {
    if (probes_.empty()) append_observations(value_at, out);
    std::vector<double> values;
    for (std::size_t i = 0; i < probes_.size(); ++i) {
      const std::size_t variable = variables_[i];
      values.clear();
      for (const std::size_t k : rows_[variable]) values.push_back(value_at(variable, k));
      out.push_back(probes_[i].of(times_[variable], values));
    }
  }

  /// The square root gives large and small counts about the same noise.
  void append_observations(auto value_at, std::vector<double>& out) const {
    for (std::size_t variable = 0; variable < rows_.size(); ++variable) {
      for (const std::size_t k : rows_[variable]) {
        const double value = value_at(variable, k);
        out.push_back(is_count_[variable] ? std::sqrt(value) : value);
      }
    }
  }

  SharedProblem quiet_;
  std::vector<Probe> probes_;

  // For each observed variable: whether it is a count, and where the data have a value of it.
  std::vector<bool> is_count_;
  std::vector<std::vector<std::size_t>> rows_;
  Rows times_;

  // For each probe.
  std::vector<std::size_t> variables_;
  Names names_;
  std::vector<double> of_data_;
};

}  // namespace pomp::detail::inline POMP_ABI
