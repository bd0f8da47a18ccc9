// What one filter found in each unit of a panel, or in each block of places.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/infer/study/handles.hpp>

namespace pomp::detail::inline POMP_ABI {

struct PartsRecord;

/// One filter of each part of a study.
std::shared_ptr<const PartsRecord> run_parts_filter(const SharedStudy& study, const Kernels& fixed,
                                                    const std::vector<double>& params,
                                                    const FilterOptions& options);

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

class FilteredParts {
 public:
  explicit FilteredParts(std::shared_ptr<const detail::PartsRecord> record)
      : record_(std::move(record)) {}

  double loglik() const;
  std::uint64_t seed() const;
  std::vector<std::string> warnings() const;

  /// The unit or block, the time, `cond.loglik` and `ess`.
  Table table() const;

 private:
  friend const detail::PartsRecord& record_of(const FilteredParts& filtered) {
    return *filtered.record_;
  }

  std::shared_ptr<const detail::PartsRecord> record_;
};

}  // namespace pomp::inline POMP_ABI
