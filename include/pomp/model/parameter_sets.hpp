// Many sets of parameters at once: drawn from a box, read from a table, or written to one.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/data/table.hpp>
#include <pomp/model/fields.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp {

/// The two ends of an interval.
struct Bounds {
  double low;
  double high;
};

/// Bounds by parameter name.
using Box = std::map<std::string, Bounds>;

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

/// Parameter sets without their type: a flat row for each.
using Rows = std::vector<std::vector<double>>;

template <Fields Params>
std::vector<double> to_row(const Params& params) {
  return {flat(params).begin(), flat(params).end()};
}

template <Fields Params>
Rows to_rows(const std::vector<Params>& sets) {
  Rows rows;
  rows.reserve(sets.size());
  for (const Params& set : sets) rows.push_back(to_row(set));
  return rows;
}

template <Fields Params>
std::vector<Params> from_rows(const Rows& rows) {
  std::vector<Params> sets;
  sets.reserve(rows.size());
  for (const auto& row : rows) sets.push_back(from_flat<Params>(row));
  return sets;
}

// These are defined in model/parameter_rows.hpp. Each does the work of a function below.

/// A table with a column for each name.
Table rows_table(const Names& names, const Rows& rows);

/// A row for each of the table's, with `base` for the values that it lacks. `ignored` gains the
/// columns that may have been meant for a parameter.
Rows read_rows(const Table& table, const Names& names, std::span<const double> base,
               Names* ignored = nullptr);

/// `count` copies of `base`, with the parameters in `box` drawn uniformly from it.
Rows sample_rows(const Names& names, const std::vector<double>& base, const Box& box,
                 std::int64_t count, std::uint64_t seed);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// `count` copies of `base`, with the parameters in `box` drawn uniformly from it.
template <detail::Fields Params>
std::vector<Params> sample_params(const Params& base, const Box& box, std::int64_t count,
                                  std::uint64_t seed) {
  return detail::from_rows<Params>(
      detail::sample_rows(detail::names_of<Params>(), detail::to_row(base), box, count, seed));
}

/// A set for each row of the table. Parameters without a column come from `base`.
template <detail::Fields Params>
std::vector<Params> read_params(const Table& table, const Params& base = {}) {
  return detail::from_rows<Params>(
      detail::read_rows(table, detail::names_of<Params>(), detail::flat(base)));
}

/// A row for each set, which read_params reads back.
template <detail::Fields Params>
Table params_table(const std::vector<Params>& sets) {
  return detail::rows_table(detail::names_of<Params>(), detail::to_rows(sets));
}

}  // namespace pomp::inline POMP_ABI
