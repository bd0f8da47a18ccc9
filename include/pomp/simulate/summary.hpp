// Summary, the statistics of many replicates. simulate/summary_impl.hpp defines its members.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/eigen.hpp>
#include <pomp/data/table.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

struct Statistics;

/// The median, and the ends of the central 50% and 95%.
inline std::vector<double> usual_quantiles() { return {0.025, 0.25, 0.5, 0.75, 0.975}; }

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// Statistics over replicates. Each comes as a matrix with a row for each time and a column for
/// each parameter set.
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

  /// Its columns are the time, `.set` if the sets are numbered, `variable`, `mean`, `sd`, and the
  /// quantiles, with names such as q2.5 and q50.
  Table table() const;

 private:
  friend const detail::Statistics& contents_of(const Summary& summary) {
    return *summary.statistics_;
  }

  std::shared_ptr<const detail::Statistics> statistics_;
};

}  // namespace pomp::inline POMP_ABI
