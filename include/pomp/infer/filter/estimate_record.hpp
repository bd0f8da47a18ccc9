#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/engine/problem.hpp>
#include <pomp/infer/filter/estimates.hpp>
#include <pomp/infer/filter/parts.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct EstimateRecord {
  Table table() const {
    if (problem->parts && problem->parts->are_units()) return unit_table();
    Names names = problem->model.params;
    names.emplace_back("loglik");
    if (!exact) names.emplace_back("loglik.se");
    names.insert(names.end(), extra_names.begin(), extra_names.end());
    Rows values;
    for (const EstimateRow& row : rows) {
      values.push_back(row.params);
      values.back().push_back(row.loglik);
      if (!exact) values.back().push_back(row.se);
      values.back().insert(values.back().end(), row.extras.begin(), row.extras.end());
      values.back().resize(names.size(), not_a_number);
    }
    return rows_table(names, values);
  }

  /// Several sets need the panel's total beside each unit's likelihood, to be compared.
  Table unit_table() const {
    Rows flat;
    std::vector<Column> before{{".set", {}}},
        after{{"loglik", {}}, {"loglik.se", {}}, {"loglik.total", {}}, {"loglik.total.se", {}}};
    for (const EstimateRow& row : rows) {
      flat.push_back(row.params);
      before[0].values.push_back(static_cast<double>(flat.size()));
      for (std::size_t i = 0; i < 2 * problem->parts->labels.size(); ++i)
        after[i % 2].values.push_back(i < row.extras.size() ? row.extras[i] : not_a_number);
      after[2].values.push_back(row.loglik), after[3].values.push_back(row.se);
    }
    if (rows.size() == 1) before.clear(), after.resize(2);
    return problem->parts->unit_table(flat, before, after);
  }

  /// The parameter of a slice or profile, and the log likelihood, at each point.
  std::array<std::vector<double>, 2> curve() const {
    std::array<std::vector<double>, 2> points;
    const std::size_t index = index_of("parameter", over, problem->model.params);
    for (const EstimateRow& row : rows) points[0].push_back(row.params[index]), points[1].push_back(row.loglik);
    return points;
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
  /// Whether the likelihoods have no Monte Carlo error.
  bool exact = false;
  Names extra_names{};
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
