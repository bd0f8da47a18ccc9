// The definitions of the members of Summary.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/simulate/summarizer.hpp>
#include <pomp/simulate/summary.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The name of a quantile's column, such as q2.5 for 0.025.
inline std::string quantile_heading(double probability) {
  return message("q{:.12}", 100 * probability);
}

inline Names quantile_headings(const Statistics& statistics) {
  Names headings;
  for (const double p : statistics.probabilities) headings.push_back(quantile_heading(p));
  return headings;
}

/// One statistic of one variable, with a row for each time and a column for each parameter set.
inline Eigen::MatrixXd statistic_matrix(const Statistics& statistics, std::string_view name,
                                        std::size_t which) {
  const std::size_t variable = index_of("variable", name, statistics.shape.names);
  Eigen::MatrixXd values(statistics.shape.times.size(), statistics.sets);
  double* out = values.data();
  for (std::size_t set = 0; set < statistics.sets; ++set) {
    for (std::size_t k = 0; k < statistics.shape.times.size(); ++k) {
      *out++ = statistics.at(set, variable, k, which);
    }
  }
  return values;
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Summary::Summary(detail::Statistics statistics)
    : statistics_(std::make_shared<const detail::Statistics>(std::move(statistics))) {}

POMP_DRIVER const std::vector<double>& Summary::times() const& { return statistics_->shape.times; }

POMP_DRIVER std::vector<std::string> Summary::warnings() const {
  return statistics_->shape.warnings.texts();
}

POMP_DRIVER std::uint64_t Summary::seed() const { return statistics_->shape.seed; }

POMP_DRIVER Eigen::MatrixXd Summary::mean(std::string_view name) const {
  return detail::statistic_matrix(*statistics_, name, detail::Statistics::mean);
}

POMP_DRIVER Eigen::MatrixXd Summary::sd(std::string_view name) const {
  return detail::statistic_matrix(*statistics_, name, detail::Statistics::sd);
}

POMP_DRIVER Eigen::MatrixXd Summary::quantile(std::string_view name, double probability) const {
  const std::size_t which = detail::index_of("quantile", detail::quantile_heading(probability),
                                             detail::quantile_headings(*statistics_));
  return detail::statistic_matrix(*statistics_, name, detail::Statistics::first_quantile + which);
}

POMP_DRIVER Table Summary::table() const {
  const detail::RunShape& shape = statistics_->shape;
  std::vector<double> time;
  std::vector<double> set;
  std::vector<std::string> variable;
  std::vector<std::vector<double>> columns(statistics_->width());
  const std::size_t rows = statistics_->sets * shape.cells();
  time.reserve(rows);
  set.reserve(rows);
  variable.reserve(rows);
  for (std::vector<double>& column : columns) column.reserve(rows);
  for (std::size_t s = 0; s < statistics_->sets; ++s) {
    for (std::size_t k = 0; k < shape.times.size(); ++k) {
      for (std::size_t i = 0; i < shape.names.size(); ++i) {
        time.push_back(shape.times[k]);
        set.push_back(static_cast<double>(statistics_->first_set + s + 1));
        variable.push_back(shape.names[i]);
        for (std::size_t j = 0; j < columns.size(); ++j) {
          columns[j].push_back(statistics_->at(s, i, k, j));
        }
      }
    }
  }
  Table table;
  shape.problem->data.add_times(table, time);
  if (shape.numbered_sets) table.add(".set", std::move(set));
  table.add_text("variable", std::move(variable));
  detail::Names headings = detail::quantile_headings(*statistics_);
  headings.insert(headings.begin(), {"mean", "sd"});
  for (std::size_t j = 0; j < columns.size(); ++j) table.add(headings[j], std::move(columns[j]));
  return table;
}

}  // namespace pomp::inline POMP_ABI
