#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <pomp/base/eigen.hpp>
#include <pomp/data/table.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp::inline POMP_ABI {

/// Statistics over replicates. Each comes as a matrix with a row for each time and a column for each parameter set.
class Summary {
 public:
  explicit Summary(detail::Statistics statistics) : statistics_(std::move(statistics)) {}

  const std::vector<double>& times() const& { return statistics_.shape.times; }
  std::vector<double> times() const&& { return times(); }
  std::vector<std::string> warnings() const { return statistics_.shape.warnings.texts(); }
  std::uint64_t seed() const { return statistics_.shape.seed; }

  Eigen::MatrixXd mean(std::string_view name) const { return statistic(name, 0); }
  Eigen::MatrixXd sd(std::string_view name) const { return statistic(name, 1); }

  /// The probability must be one of those that were asked for.
  Eigen::MatrixXd quantile(std::string_view name, double probability) const {
    return statistic(name, 2 + detail::index_of("quantile", heading(probability), quantile_headings()));
  }

  /// Time, `.set` if there are several, `variable`, `mean`, `sd`, and quantiles named as q2.5 and q50 are.
  Table table() const {
    const detail::RunShape& shape = statistics_.shape;
    std::vector<double> time, set;
    std::vector<std::string> variable;
    std::vector<std::vector<double>> columns(statistics_.width());
    for (std::size_t s = 0; s < statistics_.sets; ++s) {
      for (std::size_t k = 0; k < shape.times.size(); ++k) {
        for (std::size_t i = 0; i < shape.names.size(); ++i) {
          time.push_back(shape.times[k]);
          set.push_back(static_cast<double>(statistics_.first_set + s + 1));
          variable.push_back(shape.names[i]);
          for (std::size_t j = 0; j < columns.size(); ++j) columns[j].push_back(statistics_.at(s, i, k, j));
        }
      }
    }
    Table table;
    table.add(shape.problem->data.time_name, std::move(time));
    if (shape.numbered_sets) table.add(".set", std::move(set));
    table.add_text("variable", std::move(variable));
    detail::Names headings = quantile_headings();
    headings.insert(headings.begin(), {"mean", "sd"});
    for (std::size_t j = 0; j < columns.size(); ++j) table.add(headings[j], std::move(columns[j]));
    return table;
  }

 private:
  friend const detail::Statistics& contents_of(const Summary& summary) { return summary.statistics_; }

  static std::string heading(double probability) { return detail::message("q{12}", 100 * probability); }

  detail::Names quantile_headings() const {
    detail::Names headings;
    for (const double p : statistics_.probabilities) headings.push_back(heading(p));
    return headings;
  }

  Eigen::MatrixXd statistic(std::string_view name, std::size_t which) const {
    const std::size_t variable = detail::index_of("variable", name, statistics_.shape.names);
    Eigen::MatrixXd values(times().size(), statistics_.sets);
    double* out = values.data();
    for (std::size_t set = 0; set < statistics_.sets; ++set) {
      for (std::size_t k = 0; k < times().size(); ++k) *out++ = statistics_.at(set, variable, k, which);
    }
    return values;
  }

  detail::Statistics statistics_;
};

}  // namespace pomp::inline POMP_ABI
