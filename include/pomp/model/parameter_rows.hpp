// The drivers that model/parameter_sets.hpp declares: reading, writing and sampling parameter sets.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <pomp/base/linkage.hpp>
#include <pomp/base/names.hpp>
#include <pomp/data/parameter_table.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/platform/memory.hpp>
#include <pomp/random/stream.hpp>
#include <pomp/simd/arithmetic.hpp>

namespace pomp::detail::inline POMP_ABI {

POMP_DRIVER Table rows_table(const Names& names, const Rows& rows) {
  Table table;
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::vector<double> column(rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) column[row] = rows[row][i];
    table.add(names[i], std::move(column));
  }
  return table;
}

POMP_DRIVER Rows read_rows(const Table& table, const Names& names, std::span<const double> base,
                           Names* ignored) {
  Rows rows = bind_parameters(table, names, ignored);
  for (auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (std::isnan(row[i])) row[i] = base[i];
    }
  }
  return rows;
}

POMP_DRIVER Rows sample_rows(const Names& names, const std::vector<double>& base, const Box& box,
                             std::int64_t count, std::uint64_t seed) {
  if (count < 1) refuse("the number of parameter sets is {}, but must be at least 1", count);
  // Besides its numbers, each row costs a vector and the allocator's own records.
  constexpr std::size_t row_overhead = 64;
  const std::size_t row_bytes = sizeof(double) * base.size() + row_overhead;
  require_memory(static_cast<double>(count) * static_cast<double>(row_bytes), "the parameter sets",
                 "ask for fewer");
  Rows rows(static_cast<std::size_t>(count), base);
  for (const auto& [name, bounds] : box) {
    if (!is_non_negative(bounds.high - bounds.low)) {
      refuse("the box of {} is {} to {}, but needs finite ends in order", name, bounds.low,
             bounds.high);
    }
    for (const std::size_t i : indices_of("parameter", name, names)) {
      // Each parameter has a random stream of its own, so that its draws do not depend on what else
      // is in the box.
      Stream<double> rng{StreamFamily(seed, Purpose::design).member(i + 1)};
      for (auto& row : rows) row[i] = std::fma(bounds.high - bounds.low, rng.uniform(), bounds.low);
    }
  }
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI
