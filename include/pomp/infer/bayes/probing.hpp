#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <pomp/base/cholesky.hpp>
#include <pomp/engine/variants.hpp>
#include <pomp/infer/bayes/probe.hpp>
#include <pomp/simulate/simulator.hpp>
#include <pomp/simulate/summarizer.hpp>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

inline double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// The mean product of deviations `lag` apart, over the whole length.
inline double autocovariance(std::span<const double> values, double mean, std::size_t lag) {
  double total = 0;
  for (std::size_t i = lag; i < values.size(); ++i) total += (values[i] - mean) * (values[i - lag] - mean);
  return total / static_cast<double>(values.size());
}

inline double variance_of(std::span<const double> values) {
  const auto n = static_cast<double>(values.size());
  return autocovariance(values, mean_of(values), 0) * n / (n - 1);
}

inline double quantile_of(std::span<const double> values, double probability) {
  double statistics[3];
  summarize_exactly(values, {&probability, 1}, statistics);
  return statistics[2];
}

/// The usual probes of each observed variable that has data.
inline std::vector<Probe> usual_probes(const Problem& problem) {
  std::vector<Probe> probes;
  for (std::size_t i = 0; i < problem.model.observed.size(); ++i) {
    bool seen = false;
    for (std::size_t k = 0; k < problem.schedule.size(); ++k) seen = seen || !std::isnan(problem.observation(k)[i]);
    for (const char* kind : {"mean", "sd", "acf:1", "peak", "peak-time"}) {
      if (seen) probes.push_back(probe(kind, problem.model.observed[i]));
    }
  }
  return probes;
}

/// Probes tied to a problem's data. Without any, each observation is its own, on the scale of square roots for counts.
class Probing {
 public:
  Probing(const Problem& problem, std::vector<Probe> probes)
      : quiet_(quiet_copy(problem)), probes_(std::move(probes)), is_count_(counted_variables(problem.model)) {
    const Names& observed = problem.model.observed;
    if (all_missing(problem.data.values))
      refuse("there are no observations to compare with; give some with --data FILE");
    rows_.resize(observed.size()), times_.resize(observed.size());
    for (std::size_t cell = 0; cell < problem.data.values.size(); ++cell) {
      if (std::isnan(problem.data.values[cell])) continue;
      rows_[cell % observed.size()].push_back(cell / observed.size());
      times_[cell % observed.size()].push_back(problem.data.times[cell / observed.size()]);
    }
    for (const Probe& each : probes_) {
      if (each.variable.empty() && observed.size() > 1)
        refuse("the probe {} must name one of the observed variables: {}", each.name, comma_list(observed));
      variables_.push_back(each.variable.empty() ? 0 : index_of("observed variable", each.variable, observed));
      if (rows_[variables_.back()].empty() || !each.of) refuse("the probe {} has no data, or no function", each.name);
      names.push_back(each.name + " of " + observed[variables_.back()]);
    }
    apply([&](std::size_t variable, std::size_t k) { return problem.observation(k)[variable]; }, of_data);
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!std::isfinite(of_data[i]))
        refuse("the probe {} is {} for the data, but must be finite", names[i], of_data[i]);
    }
  }

  /// Adds those of a column to `out`.
  void apply(const Results& results, std::size_t column, std::vector<double>& out) const {
    apply([&](std::size_t variable,
              std::size_t k) { return results.row(quiet_->model.states.size() + variable, k)[column]; },
          out);
  }

  /// For each replicate in turn, on one thread. Those of one that fails are NaN.
  std::vector<double> of_simulations(const Kernels& kernels, Rows sets, std::int64_t nsim, std::uint64_t seed,
                                     bool keep_going) const {
    const auto results =
        Simulator(quiet_, kernels, std::move(sets),
                  {.nsim = nsim, .seed = seed, .threads = 1, .independent = true, .keep_going = keep_going})
            .run({});
    std::vector<double> all;
    for (std::size_t column = 0; column < results->columns; ++column) {
      if (!results->failed(column)) apply(*results, column, all);
      all.resize((column + 1) * of_data.size(), not_a_number);
    }
    return all;
  }

  /// The log density of the data's probes under a normal fitted to those of simulations (Wood 2010). Replicates whose
  /// number leaves the remainder `left_out` by 10 are not used.
  double synthetic_loglik(const std::vector<double>& simulated, std::size_t left_out = 10) const {
    const std::size_t n = of_data.size();
    std::vector<double> mean(n), covariance(n * n);
    double count = 0;
    const auto each_used = [&](auto add) {
      for (std::size_t r = 0; r * n < simulated.size(); ++r) {
        if (r % 10 != left_out) add(&simulated[r * n]);
      }
    };
    each_used(
        [&](const double* row) { ++count, std::transform(row, row + n, mean.begin(), mean.begin(), std::plus<>()); });
    for (double& value : mean) value /= count;
    each_used([&](const double* row) {
      for (std::size_t i = 0; i < n * n; ++i)
        covariance[i] += (row[i / n] - mean[i / n]) * (row[i % n] - mean[i % n]) / (count - 1);
    });
    const Cholesky root(covariance, n);
    if (!root.definite()) return -infinity;
    double total = 0;
    for (std::size_t i = 0; i < n; ++i)
      mean[i] -= of_data[i], total -= pomp::log(root.diagonal(i)) + 0.9189385332046727;
    return total - 0.5 * root.squared_distance(mean);
  }

  Names names;
  std::vector<double> of_data;

 private:
  void apply(auto value_at, std::vector<double>& out) const {
    for (std::size_t variable = 0; probes_.empty() && variable < rows_.size(); ++variable) {
      for (const std::size_t k : rows_[variable])
        out.push_back(is_count_[variable] ? std::sqrt(value_at(variable, k)) : value_at(variable, k));
    }
    std::vector<double> values;
    for (std::size_t i = 0; i < probes_.size(); ++i) {
      values.clear();
      for (const std::size_t k : rows_[variables_[i]]) values.push_back(value_at(variables_[i], k));
      out.push_back(probes_[i].of(times_[variables_[i]], values));
    }
  }

  std::shared_ptr<const Problem> quiet_;
  std::vector<Probe> probes_;
  std::vector<bool> is_count_;
  std::vector<std::size_t> variables_;
  std::vector<std::vector<std::size_t>> rows_;
  Rows times_;
};

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Probe probe(const std::string& kind, const std::string& variable) {
  using Series = Probe::Series;
  std::string_view rest = kind;
  const std::string_view word = detail::take_until(rest, ':');
  const double number = detail::parse_plain_number(rest).value_or(-1);
  const auto top = [](Series values) {
    return static_cast<std::size_t>(std::max_element(values.begin(), values.end()) - values.begin());
  };
  Probe made{kind, variable, {}};
  if (kind == "mean") made.of = [](Series /*times*/, Series y) { return detail::mean_of(y); };
  if (kind == "sd")
    made.of = [](Series /*times*/, Series y) { return y.size() > 1 ? std::sqrt(detail::variance_of(y)) : 0; };
  if (kind == "peak") made.of = [top](Series /*times*/, Series y) { return y[top(y)]; };
  if (kind == "peak-time") made.of = [top](Series times, Series y) { return times[top(y)]; };
  if (word == "quantile" && number >= 0 && number <= 1)
    made.of = [number](Series /*times*/, Series y) { return detail::quantile_of(y, number); };
  if (word == "acf" && number >= 1 && number < 1e9 && number == std::floor(number)) {
    made.of = [lag = static_cast<std::size_t>(number)](Series /*times*/, Series y) {
      const double mean = detail::mean_of(y), spread = detail::autocovariance(y, mean, 0);
      return spread > 0 ? detail::autocovariance(y, mean, lag) / spread : 0;
    };
  }
  if (!made.of)
    detail::refuse("unknown probe {} (known: mean, sd, quantile:0.9, acf:1, peak, peak-time)", detail::excerpt(kind));
  return made;
}

}  // namespace pomp::inline POMP_ABI
