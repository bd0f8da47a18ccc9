// Parameter sets with their likelihoods, as every search, slice and profile gives them.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/data/table.hpp>
#include <pomp/infer/filter/filter_kind.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

/// One parameter set with its likelihood.
struct EstimateRow {
  void each_field(auto visit) {
    visit(params, loglik, se, failure, trace, first_loglik, part_logliks, part_errors, lower, upper,
          converged, doubts, guidance, unguided_parts);
  }

  bool broke_off() const { return std::isnan(loglik); }

  std::size_t trace_length() const { return trace.size() / (params.size() + 1); }
  /// The log likelihood of the perturbed filter, and then the parameters.
  std::span<const double> trace_at(std::size_t iteration) const {
    return std::span(trace).subspan(iteration * (params.size() + 1), params.size() + 1);
  }
  void extend_trace(double perturbed_loglik) {
    trace.push_back(perturbed_loglik);
    trace.insert(trace.end(), params.begin(), params.end());
  }

  std::vector<double> params{};
  double loglik = not_a_number;
  double se = not_a_number;
  /// A draft of why the log likelihood is -inf, or NaN.
  std::string failure{};
  /// An entry for the start, and for each iteration that led here.
  std::vector<double> trace{};
  /// That of the first replicate alone.
  double first_loglik = not_a_number;
  /// For each part of the study.
  std::vector<double> part_logliks{};
  std::vector<double> part_errors{};
  /// The ends of intervals, for EstimateRecord::with_intervals; empty if there are none.
  std::vector<double> lower{};
  std::vector<double> upper{};
  /// False if an optimiser was stopped while it was still climbing.
  bool converged = true;
  /// Those of the filters behind the likelihood.
  Doubts doubts{};
  /// That of its first filter, and the parts whose filters mostly dropped their guides.
  Guidance guidance = Guidance::unsuited;
  std::vector<std::size_t> unguided_parts{};
};

struct Study;
struct EstimateRecord;

/// What Estimates does, without the type of the parameters.
class UntypedEstimates {
 public:
  explicit UntypedEstimates(EstimateRecord record);

  std::size_t size() const;
  std::uint64_t seed() const;
  Names warnings() const;
  /// What `fit` has found out about its maximum, as sentences.
  Names notes() const;
  /// How many rows, the best among them, are within 2 log units and their errors of the best.
  std::size_t agreeing() const;
  /// The parameters, `loglik` and `loglik.se`.
  Table table() const;
  /// `.start`, `.iteration`, the perturbed filter's `loglik`, and the parameters.
  Table traces() const;

 protected:
  const EstimateRow& row(std::size_t i) const;
  const EstimateRow& best_row() const;
  const Study& study() const;

 private:
  friend const EstimateRecord& record_of(const UntypedEstimates& estimates) {
    return *estimates.record_;
  }

  std::shared_ptr<const EstimateRecord> record_;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

template <detail::Fields Params>
struct Estimate {
  Params params;
  /// The log of the mean likelihood of replicated filters, and its standard error.
  double loglik;
  double se;
  /// Why loglik is -inf, or NaN where the run broke off; otherwise empty.
  std::string failure;
  /// That of the call.
  std::uint64_t seed;
  std::vector<std::string> warnings{};

  /// A structured binding takes the first five fields.
  template <std::size_t I>
  auto& get() const {
    return std::get<I>(std::tie(params, loglik, se, failure, seed));
  }
  template <std::size_t I>
  auto& get() {
    return std::get<I>(std::tie(params, loglik, se, failure, seed));
  }
};

/// Parameter sets with their likelihoods: one for each start of a search, or each point of a slice
/// or profile.
template <detail::Fields Params>
class Estimates : public detail::UntypedEstimates {
 public:
  explicit Estimates(UntypedEstimates untyped) : UntypedEstimates(std::move(untyped)) {}

  Estimate<Params> operator[](std::size_t i) const { return typed(row(i)); }
  Estimate<Params> best() const { return typed(best_row()); }

 private:
  Estimate<Params> typed(const detail::EstimateRow& given) const {
    return {detail::from_flat<Params>(given.params), given.loglik, given.se,
            detail::in_cpp(given.failure),           seed(),       warnings()};
  }
};

}  // namespace pomp::inline POMP_ABI

template <class Params>
struct std::tuple_size<pomp::Estimate<Params>> : std::integral_constant<std::size_t, 5> {};
template <std::size_t I, class Params>
struct std::tuple_element<I, pomp::Estimate<Params>>
    : std::tuple_element<I, std::tuple<Params, double, double, std::string, std::uint64_t>> {};
