#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <pomp/data/table.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/simulate/problem.hpp>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// One parameter set with its likelihood.
struct EstimateRow {
  void each_field(auto visit) { visit(params, loglik, se, failure, trace, probes); }
  bool broke_off() const { return std::isnan(loglik); }

  std::vector<double> params{};
  double loglik = not_a_number;
  double se = not_a_number;
  std::string failure{};
  /// For the start and each iteration that led here: the perturbed filter's log likelihood, then the parameters.
  std::vector<double> trace{};
  /// What some filters gave along the way, by which a checkpoint tells whether the model has changed since.
  std::vector<double> probes{};
};

struct EstimateRecord {
  Table table() const {
    Names names = problem->model.params;
    names.insert(names.end(), {"loglik", "loglik.se"});
    Rows values;
    for (const EstimateRow& row : rows) {
      values.push_back(row.params);
      values.back().insert(values.back().end(), {row.loglik, row.se});
    }
    return rows_table(names, values);
  }

  Table traces() const {
    Names names{".start", ".iteration", "loglik"};
    names.insert(names.end(), problem->model.params.begin(), problem->model.params.end());
    const std::size_t width = names.size() - 2;
    Rows values;
    for (std::size_t start = 0; start < rows.size(); ++start) {
      for (std::size_t iteration = 0; iteration * width < rows[start].trace.size(); ++iteration) {
        const double* const first = &rows[start].trace[iteration * width];
        values.push_back({static_cast<double>(start + 1), static_cast<double>(iteration)});
        values.back().insert(values.back().end(), first, first + width);
      }
    }
    return rows_table(names, values);
  }

  std::shared_ptr<const Problem> problem;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<EstimateRow> rows{};
  /// The parameter that a slice or a profile runs over.
  std::string over{};
  /// Whether other parameters were estimated at each of its values.
  bool is_profile = false;
};

/// The first of those with the highest log likelihood.
inline const EstimateRow& best_of(std::span<const EstimateRow> rows) {
  const EstimateRow* best = rows.data();
  for (const EstimateRow& row : rows) {
    if (row.loglik > best->loglik || (std::isnan(best->loglik) && !std::isnan(row.loglik))) best = &row;
  }
  return *best;
}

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

/// Parameter sets with their likelihoods: one for each start of a search, or each point of a slice or profile.
template <detail::Fields Params>
class Estimates {
 public:
  explicit Estimates(detail::EstimateRecord record) : record_(std::move(record)) {}

  std::size_t size() const { return record_.rows.size(); }
  std::uint64_t seed() const { return record_.seed; }
  std::vector<std::string> warnings() const { return record_.warnings.texts(); }

  Estimate<Params> operator[](std::size_t i) const {
    if (i >= size()) detail::refuse("there is no estimate {}: there are {}, counted from 0", i, size());
    return typed(record_.rows[i]);
  }

  Estimate<Params> best() const { return typed(detail::best_of(record_.rows)); }

  /// The parameters, `loglik` and `loglik.se`.
  Table table() const { return record_.table(); }
  /// `.start`, `.iteration`, the perturbed filter's `loglik`, and the parameters.
  Table traces() const { return record_.traces(); }

 private:
  friend const detail::EstimateRecord& record_of(const Estimates& estimates) { return estimates.record_; }

  Estimate<Params> typed(const detail::EstimateRow& row) const {
    return {detail::from_flat<Params>(row.params), row.loglik, row.se, row.failure, record_.seed, warnings()};
  }

  detail::EstimateRecord record_;
};

}  // namespace pomp::inline POMP_ABI

template <class Params>
struct std::tuple_size<pomp::Estimate<Params>> : std::integral_constant<std::size_t, 5> {};
template <std::size_t I, class Params>
struct std::tuple_element<I, pomp::Estimate<Params>>
    : std::tuple_element<I, std::tuple<Params, double, double, std::string, std::uint64_t>> {};
