// What stands behind Estimates: parameter sets with their likelihoods, and the tables of them.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <string>
#include <vector>

#include <pomp/infer/objective/estimates.hpp>
#include <pomp/infer/study/study.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The parameter of a slice or profile, and the log likelihood, at each point.
struct LikelihoodCurve {
  std::vector<double> values;
  std::vector<double> logliks;
};

struct EstimateRecord {
  Table table() const {
    Rows sets;
    for (const EstimateRow& row : rows) sets.push_back(row.params);
    if (study->units->is_panel()) return panel_table(sets);
    std::vector<Column> after{column("loglik", &EstimateRow::loglik)};
    if (!exact) after.push_back(column("loglik.se", &EstimateRow::se));
    for (std::size_t j = 0; j < with_intervals.size(); ++j) {
      after.push_back(column(with_intervals[j] + ".lower", &EstimateRow::lower, j, j + 1));
      after.push_back(column(with_intervals[j] + ".upper", &EstimateRow::upper, j, j + 1));
    }
    return table_of_sets(*study, sets, {}, after);
  }

  LikelihoodCurve curve() const {
    LikelihoodCurve points;
    const std::size_t index = study->params.index(over);
    for (const EstimateRow& row : rows) {
      points.values.push_back(row.params[index]);
      points.logliks.push_back(row.loglik);
    }
    return points;
  }

  /// The rows that have the traces.
  const std::vector<EstimateRow>& starts() const { return climbs.empty() ? rows : climbs; }

  Table traces() const {
    Names names{".start", ".iteration", "loglik"};
    names.insert(names.end(), study->params.names.begin(), study->params.names.end());
    Rows values;
    for (std::size_t start = 0; start < starts().size(); ++start) {
      for (std::size_t iteration = 0; iteration < starts()[start].trace_length(); ++iteration) {
        const std::span<const double> entry = starts()[start].trace_at(iteration);
        values.push_back({static_cast<double>(start + 1), static_cast<double>(iteration)});
        values.back().insert(values.back().end(), entry.begin(), entry.end());
      }
    }
    return rows_table(names, values);
  }

  Column column(std::string name, double EstimateRow::*member) const {
    Column made{std::move(name), {}};
    for (const EstimateRow& row : rows) made.values.push_back(row.*member);
    return made;
  }

  /// Elements `begin` to `end` of each row's list; NaN for a row that lacks them.
  Column column(std::string name, std::vector<double> EstimateRow::*member, std::size_t begin,
                std::size_t end) const {
    Column made{std::move(name), {}};
    for (const EstimateRow& row : rows) {
      const std::vector<double>& list = row.*member;
      for (std::size_t i = begin; i < end; ++i) {
        made.values.push_back(i < list.size() ? list[i] : not_a_number);
      }
    }
    return made;
  }

  /// The two columns for the interval of one of the model's parameters, if any unit has one.
  void add_ends_by_unit(std::size_t parameter, std::vector<Column>& columns) const {
    Column lower{study->model().params[parameter] + ".lower", {}};
    Column upper{study->model().params[parameter] + ".upper", {}};
    for (const EstimateRow& row : rows) {
      for (const std::vector<std::size_t>& positions : study->positions) {
        const auto found = std::find(with_intervals.begin(), with_intervals.end(),
                                     study->params.names[positions[parameter]]);
        const auto j = static_cast<std::size_t>(found - with_intervals.begin());
        lower.values.push_back(j < row.lower.size() ? row.lower[j] : not_a_number);
        upper.values.push_back(j < row.upper.size() ? row.upper[j] : not_a_number);
      }
    }
    if (all_missing(lower.values) && all_missing(upper.values)) return;
    columns.push_back(std::move(lower));
    columns.push_back(std::move(upper));
  }

  /// Several sets need the panel's total beside each unit's likelihood, to be compared.
  Table panel_table(const Rows& sets) const {
    const std::size_t units = study->units->size();
    std::vector<Column> after{column("loglik", &EstimateRow::part_logliks, 0, units),
                              column("loglik.se", &EstimateRow::part_errors, 0, units)};
    for (std::size_t i = 0; i < study->model().params.size(); ++i) add_ends_by_unit(i, after);
    if (rows.size() == 1) return table_of_sets(*study, sets, {}, after);
    after.push_back(column("loglik.total", &EstimateRow::loglik));
    after.push_back(column("loglik.total.se", &EstimateRow::se));
    Column numbers{".set", {}};
    for (std::size_t i = 1; i <= rows.size(); ++i) numbers.values.push_back(static_cast<double>(i));
    return table_of_sets(*study, sets, {numbers}, after);
  }

  SharedStudy study;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<EstimateRow> rows{};
  /// The parameter that a slice or a profile runs over.
  std::string over{};
  /// Whether other parameters were estimated at each of its values.
  bool is_profile = false;
  /// Whether the likelihoods have no Monte Carlo error.
  bool exact = false;
  /// The parameters whose intervals the rows hold.
  Names with_intervals{};

  // The rest is for `fit`, whose rows are maxima and not starts.

  /// Drafts of what it has found out.
  Names notes{};
  /// The trace of each start.
  std::vector<EstimateRow> climbs{};
  /// For each of `with_intervals`, the points of its profile. Their top is at 0.
  std::vector<LikelihoodCurve> profiles{};
  Names estimated{};
};

/// The first of those with the highest log likelihood.
inline const EstimateRow& best_of(std::span<const EstimateRow> rows) {
  POMP_ASSERT(!rows.empty());
  const EstimateRow* best = rows.data();
  for (const EstimateRow& row : rows) {
    if (row.loglik > best->loglik || (best->broke_off() && !row.broke_off())) best = &row;
  }
  return *best;
}

}  // namespace pomp::detail::inline POMP_ABI
