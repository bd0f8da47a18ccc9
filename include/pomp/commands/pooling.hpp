// Which parameter sets a forecast pools, and by what weights, from the other columns of their
// table.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <pomp/commands/inputs_parameters.hpp>
#include <pomp/data/parameter_table.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A fit this many log units below the best is outside the 95% region of ten parameters, which
/// reaches 9.2 below.
inline constexpr double poor_fit_gap = 10;

/// Whether the rows are draws from a distribution. Those are never judged by their likelihoods.
inline bool is_sample(const TableContents& table) {
  return table.find(".chain") != nullptr || table.find(".weight") != nullptr ||
         table.find("logprior") != nullptr;
}

/// The rows of a table of fits that are not far worse than the best, allowing for the noise of
/// both. A panel's fit is judged as a whole, since that is what its search climbed.
inline std::vector<std::size_t> good_fits(const TableContents& table) {
  constexpr double standard_errors = 2;
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  if (is_sample(table)) return rows;
  const std::string name = table.find("loglik.total") != nullptr ? "loglik.total" : "loglik";
  const std::vector<double> logliks = numbers_if_any(table, name);
  std::vector<double> errors = numbers_if_any(table, name + ".se");
  if (errors.empty()) errors = numbers_if_any(table, name + "_se");
  errors.resize(logliks.size());

  std::optional<std::size_t> best;
  for (std::size_t row = 0; row < logliks.size(); ++row) {
    if (!std::isfinite(errors[row])) errors[row] = 0;
    if (std::isfinite(logliks[row]) && (!best || logliks[row] > logliks[*best])) best = row;
  }
  if (!best) return rows;
  std::erase_if(rows, [&](std::size_t row) {
    const double noise = standard_errors * std::hypot(errors[row], errors[*best]);
    return !(logliks[row] >= logliks[*best] - poor_fit_gap - noise);
  });
  return rows;
}

/// Doubts a mixture of rows that have different names, such as scenarios or places. A weight for
/// each name shows that the mixture is meant.
inline Doubts doubt_named_sets(const TableContents& table, const Names& parameters) {
  for (const TableColumn& column : table.columns) {
    const bool is_code = is_one_of(column.name, "scenario unit place site region group fips") &&
                         std::count(parameters.begin(), parameters.end(), column.name) == 0;
    // A panel's table starts with its units, and only those repeat a `.set`.
    const TableColumn* ids = table.find(".set");
    const bool is_unit = &column == table.columns.data() && ids == &column + 1 &&
                         Levels(*ids).labels.size() < table.rows();
    if (!(column.is_text() || is_code || is_unit) || is_result_column(column)) continue;
    const Names labels = Levels(column).labels;
    const bool is_meant = table.find(".weight") != nullptr && labels.size() == table.rows();
    if (labels.size() == 1 || is_meant) continue;
    return {Doubt{DoubtKind::named_sets,
                  message("{} names its rows in the column {}, but the forecast mixes them",
                          table.title(), excerpt(column.name)),
                  message("choose one with {}, or remove that column if the mixture is meant",
                          option::where.set_to(message("{}={}", column.name, labels.front())))}
                .about(column.name)};
  }
  return {};
}

/// What one unit's forecast pools.
struct Pool {
  Rows sets;
  /// Empty if they are equal.
  std::vector<double> weights{};
  Doubts doubts{};
};

inline Pool pool_of(const Units& units, const ParameterSets& sets, std::size_t unit) {
  if (sets.tables.empty()) return {units.sets_of(unit, sets.values)};
  const TableContents& all = contents_of(sets.table_of_unit(unit));
  const std::vector<std::size_t> rows = good_fits(all);
  const Table kept = table_of(rows_of(all, rows));
  Pool pool;
  for (const std::size_t row : rows) pool.sets.push_back(units.params_in(sets.values[row], unit));
  if (all.find(".weight") != nullptr) pool.weights = kept.column(".weight");
  // Likelihoods do not choose between scenarios or places, so the rows left out count too.
  pool.doubts = doubt_named_sets(all, units.model().params);
  return pool;
}

}  // namespace pomp::detail::inline POMP_ABI
