#pragma once

#include <cstdint>
#include <memory>
#include <pomp/base/eigen.hpp>
#include <pomp/data/table.hpp>
#include <pomp/simd/abi.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

struct Statistics;

inline std::vector<double> usual_quantiles() { return {0.025, 0.25, 0.5, 0.75, 0.975}; }

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Statistics over replicates. Each comes as a matrix with a row for each time and a column for each parameter set.
class Summary {
 public:
  explicit Summary(detail::Statistics statistics);

  const std::vector<double>& times() const&;
  std::vector<double> times() const&& { return times(); }
  std::vector<std::string> warnings() const;
  std::uint64_t seed() const;

  Eigen::MatrixXd mean(std::string_view name) const;
  Eigen::MatrixXd sd(std::string_view name) const;
  /// The probability must be one of those that were asked for.
  Eigen::MatrixXd quantile(std::string_view name, double probability) const;

  /// Time, `.set` if there are several, `variable`, `mean`, `sd`, and quantiles named as q2.5 and q50 are.
  Table table() const;

 private:
  friend const detail::Statistics& contents_of(const Summary& summary) { return *summary.statistics_; }

  std::shared_ptr<const detail::Statistics> statistics_;
};

}  // namespace pomp::inline POMP_ABI
