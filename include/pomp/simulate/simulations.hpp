#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <ostream>
#include <pomp/data/output_file.hpp>
#include <pomp/simulate/results.hpp>
#include <pomp/simulate/results_csv.hpp>
#include <pomp/simulate/shared_view.hpp>
#include <pomp/simulate/summary.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp {

struct WriteOptions {
  /// Adds the data, with `.id` "data", before the first replicate.
  bool include_data = false;
};

}  // namespace pomp

namespace pomp::inline POMP_ABI {

/// States and observations of many replicates. Copies share the numbers.
class Simulations {
 public:
  using View = detail::SharedView;

  explicit Simulations(std::shared_ptr<const detail::Results> results) : results_(std::move(results)) {}

  const std::vector<double>& times() const& { return results_->shape.times; }
  std::vector<double> times() const&& { return times(); }
  /// States, then observed variables.
  const std::vector<std::string>& names() const& { return results_->shape.names; }
  std::vector<std::string> names() const&& { return names(); }
  std::vector<std::string> warnings() const { return results_->shape.warnings.texts(); }
  std::uint64_t seed() const { return results_->shape.seed; }
  /// The number of columns: replicates of the first parameter set, then of the second, and so on.
  std::int64_t size() const { return static_cast<std::int64_t>(results_->columns); }

  /// One variable, time by replicate. The view, and any expression made of it, keeps the numbers alive.
  View operator[](std::string_view name) const {
    const double* const first = results_->row(detail::index_of("variable", name, names()), 0);
    return {first, std::ssize(times()), size(), {static_cast<Eigen::Index>(results_->stride), results_}};
  }

  /// Mean, sd and exact quantiles at each time.
  Summary summary(const std::vector<double>& probabilities = detail::usual_quantiles()) const {
    return Summary(detail::statistics_of(*results_, probabilities));
  }

  /// R pomp's data frame. Of a run in batches, only the first batch writes the header and the data.
  void write_csv(std::ostream& out, WriteOptions options = {}) const {
    detail::write_results(out, *results_, results_->first_column == 0, options.include_data);
  }

  /// A whole file, which replaces the old one only once it is complete.
  void write_csv(const std::filesystem::path& path, WriteOptions options = {}) const {
    detail::write_file(path,
                       [&](std::ostream& out) { detail::write_results(out, *results_, true, options.include_data); });
  }

 private:
  friend const detail::Results& results_of(const Simulations& simulations) { return *simulations.results_; }

  std::shared_ptr<const detail::Results> results_;
};

}  // namespace pomp::inline POMP_ABI
