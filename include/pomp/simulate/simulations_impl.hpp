// The definitions of the members of Simulations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/io/output_file.hpp>
#include <pomp/simulate/results_csv.hpp>
#include <pomp/simulate/simulations.hpp>
#include <pomp/simulate/summarizer.hpp>

namespace pomp::inline POMP_ABI {

POMP_DRIVER const std::vector<double>& Simulations::times() const& { return results_->shape.times; }

POMP_DRIVER const std::vector<std::string>& Simulations::names() const& {
  return results_->shape.names;
}

POMP_DRIVER std::vector<std::string> Simulations::warnings() const {
  return results_->shape.warnings.texts();
}

POMP_DRIVER std::uint64_t Simulations::seed() const { return results_->shape.seed; }

POMP_DRIVER std::int64_t Simulations::size() const {
  return static_cast<std::int64_t>(results_->columns);
}

POMP_DRIVER std::vector<std::int64_t> Simulations::failed() const {
  std::vector<std::int64_t> columns;
  for (std::size_t column = 0; column < results_->columns; ++column) {
    if (results_->failed(column)) columns.push_back(static_cast<std::int64_t>(column));
  }
  return columns;
}

POMP_DRIVER Simulations::View Simulations::operator[](std::string_view name) const {
  const double* const first = results_->row(detail::index_of("variable", name, names()), 0);
  const detail::OwningStride stride(static_cast<Eigen::Index>(results_->stride), results_);
  return {first, std::ssize(times()), size(), stride};
}

POMP_DRIVER Summary Simulations::summary(const std::vector<double>& probabilities) const {
  return Summary(detail::statistics_of(*results_, probabilities));
}

POMP_DRIVER void Simulations::write_csv(std::ostream& out, WriteOptions options) const {
  const bool with_header = results_->first_column == 0;
  detail::write_results(out, *results_, with_header, options.include_data);
}

POMP_DRIVER void Simulations::write_csv(const std::filesystem::path& path,
                                        WriteOptions options) const {
  detail::write_file(path, [&](std::ostream& out) {
    detail::write_results(out, *results_, true, options.include_data);
  });
}

}  // namespace pomp::inline POMP_ABI
