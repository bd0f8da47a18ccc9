// What stands behind FilteredParts.
#pragma once

#include <vector>

#include <pomp/infer/filter/filter.hpp>

namespace pomp::detail::inline POMP_ABI {

struct PartsRecord {
  SharedStudy study;
  std::uint64_t seed;
  Warnings warnings;
  PartOutcomes outcomes{};
};

}  // namespace pomp::detail::inline POMP_ABI
