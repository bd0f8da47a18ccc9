// Simulations, the result of Pomp::simulate. simulate/simulations_impl.hpp defines its members.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/simulate/shared_view.hpp>
#include <pomp/simulate/summary.hpp>

namespace pomp {

/// The options of Simulations::write_csv.
struct WriteOptions {
  /// Adds the data, with `.id` "data", before the first replicate.
  bool include_data = false;
};

}  // namespace pomp

namespace pomp::detail::inline POMP_ABI {

struct Results;

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

/// States and observations of many replicates. Copies share the numbers.
class Simulations {
 public:
  using View = detail::SharedView;

  explicit Simulations(std::shared_ptr<const detail::Results> results)
      : results_(std::move(results)) {}

  const std::vector<double>& times() const&;
  std::vector<double> times() const&& { return times(); }
  /// States, outputs, then observed variables.
  const std::vector<std::string>& names() const&;
  std::vector<std::string> names() const&& { return names(); }
  std::vector<std::string> warnings() const;
  std::uint64_t seed() const;
  /// The number of columns: replicates of the first parameter set, then of the second, and so on.
  std::int64_t size() const;

  /// The columns of the replicates that failed, under `keep_going`.
  std::vector<std::int64_t> failed() const;

  /// One variable, time by replicate. The view, and any expression made of it, keeps the numbers
  /// alive.
  View operator[](std::string_view name) const;

  /// Mean, sd and exact quantiles at each time.
  Summary summary(const std::vector<double>& probabilities = detail::usual_quantiles()) const;

  /// Writes the data frame of R's pomp. Of a run in batches, only the first batch writes the header
  /// and the data.
  void write_csv(std::ostream& out, WriteOptions options = {}) const;
  /// Writes a whole file, which replaces the old one only once it is complete.
  void write_csv(const std::filesystem::path& path, WriteOptions options = {}) const;

 private:
  friend const detail::Results& results_of(const Simulations& simulations) {
    return *simulations.results_;
  }

  std::shared_ptr<const detail::Results> results_;
};

}  // namespace pomp::inline POMP_ABI
