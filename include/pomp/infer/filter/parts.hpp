#pragma once

#include <cmath>
#include <cstdint>
#include <pomp/engine/bound_model.hpp>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/filter/estimates.hpp>
#include <pomp/infer/filter/logmeanexp.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct FilterSettings;
struct SearchPlan;
class Fingerprint;

/// One filter's result for one part.
struct PartOutcome {
  void each_field(auto visit) { visit(loglik, failure, terms, ess); }

  double loglik = 0;
  std::string failure{};
  /// The conditional log likelihood and the effective sample size at each time, if they were asked for.
  std::vector<double> terms{}, ess{};
};

struct PartFilters {
  const Kernels& kernels;
  const FilterSettings& settings;
  /// One for each replicate of the filter.
  std::vector<std::uint64_t> seeds;
  std::size_t threads = 1;
  Progress progress{};
  Team team{};
  bool keeps_terms = false;
};

/// A likelihood that is a product over parts: the units of a panel, or blocks of places. With this, a problem has one
/// flat row of parameters, so that searches, checkpoints, profiles and samplers serve it as they serve any other.
class Parts {
 public:
  virtual ~Parts() = default;

  /// By replicate, and then by part.
  virtual std::vector<PartOutcome> filter(std::span<const double> params, const PartFilters& how) const = 0;

  /// Iterated filtering from one start of a search.
  virtual EstimateRow iterate(const SearchPlan& plan, std::size_t start, const Progress& progress) const = 0;

  /// Adds what else a search's result depends on. Refuses a walk that does not suit the parts.
  virtual void identify(const SearchPlan& plan, Fingerprint& print) const = 0;

  /// That of the first replicate.
  double total(const std::vector<PartOutcome>& outcomes) const {
    double sum = 0;
    for (std::size_t part = 0; part < labels.size(); ++part) sum += outcomes[part].loglik;
    return sum;
  }

  /// Averages within each part and then adds up, which is far less noisy than the reverse. The row's extras get each
  /// part's log likelihood and its error.
  void combine(EstimateRow& row, const std::vector<PartOutcome>& outcomes) const {
    double variance = 0;
    row.loglik = 0, row.extras.clear();
    for (std::size_t part = 0; part < labels.size(); ++part) {
      std::vector<double> logliks;
      for (std::size_t i = part; i < outcomes.size(); i += labels.size()) logliks.push_back(outcomes[i].loglik);
      const Likelihood own = logmeanexp(logliks);
      row.loglik += own.loglik, variance += own.se * own.se;
      row.extras.insert(row.extras.end(), {own.loglik, own.se});
      if (own.loglik == -infinity && row.failure.empty())
        row.failure = "the likelihood is 0: " + outcomes[part].failure;
    }
    row.se = std::sqrt(variance);
  }

  bool are_units() const { return !positions.empty(); }

  std::vector<double> params_of(std::size_t unit, std::span<const double> flat) const {
    std::vector<double> params;
    for (const std::size_t i : positions[unit]) params.push_back(flat[i]);
    return params;
  }

  /// A row for each unit of each flat row. The other columns have a value for each flat row, or for each of these.
  Table unit_table(const Rows& flat, const std::vector<Column>& before, const std::vector<Column>& after) const {
    Names units;
    Rows rows;
    for (std::size_t i = 0; i < flat.size() * labels.size(); ++i)
      units.push_back(labels[i % labels.size()]), rows.push_back(params_of(i % labels.size(), flat[i / labels.size()]));
    Table table;
    table.add_text(kind, units);
    const auto add = [&](const Column& column) {
      std::vector<double> values;
      for (const double value : column.values) values.insert(values.end(), rows.size() / column.values.size(), value);
      table.add(column.name, std::move(values));
    };
    for (const Column& column : before) add(column);
    const Table params = rows_table(series.front()->model.params, rows);
    for (const std::string& name : params.names()) table.add(name, params.column(name));
    for (const Column& column : after) add(column);
    return table;
  }

  /// What a part is called, and the name and the data of each.
  std::string kind;
  Names labels;
  std::vector<SharedProblem> series;
  /// For each unit of a panel, where its parameters lie in the flat row.
  std::vector<std::vector<std::size_t>> positions;
  /// Under blocks, the parameters that are one value with a copy for each place.
  std::vector<std::vector<std::size_t>> tied;
};

}  // namespace pomp::detail::inline POMP_ABI
