#pragma once

#include <cstdint>
#include <pomp/infer/filter/parts.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct PartsRecord {
  SharedProblem problem;
  std::uint64_t seed;
  Warnings warnings;
  std::vector<PartOutcome> outcomes{};
};

inline Table conditional_table(const Series& data, const std::vector<double>& terms, const std::vector<double>& ess) {
  Table table;
  data.add_times(table, data.times);
  table.add("cond.loglik", terms);
  table.add("ess", ess);
  return table;
}

}  // namespace pomp::detail::inline POMP_ABI
