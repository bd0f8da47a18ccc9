// The probes that have names.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

#include <pomp/base/linkage.hpp>
#include <pomp/infer/bayes/probe.hpp>
#include <pomp/infer/bayes/statistics.hpp>
#include <pomp/io/numbers.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Where the series is first at its highest.
inline std::size_t index_of_peak(Probe::Series y) {
  return static_cast<std::size_t>(std::max_element(y.begin(), y.end()) - y.begin());
}

/// It is 0 for a series that does not vary.
inline double autocorrelation(Probe::Series y, std::size_t lag) {
  const double mean = mean_of(y);
  const double variance = autocovariance(y, mean, 0);
  return variance > 0 ? autocovariance(y, mean, lag) / variance : 0;
}

inline std::function<double(Probe::Series, Probe::Series)> probe_function(const std::string& kind) {
  using Values = Probe::Series;
  if (kind == "mean") return [](Values /*times*/, Values y) { return mean_of(y); };
  if (kind == "sd") {
    return [](Values /*times*/, Values y) { return y.size() > 1 ? std::sqrt(variance_of(y)) : 0; };
  }
  if (kind == "peak") return [](Values /*times*/, Values y) { return y[index_of_peak(y)]; };
  if (kind == "peak-time") return [](Values times, Values y) { return times[index_of_peak(y)]; };

  std::string_view rest = kind;
  const std::string_view word = take_until(rest, ':');
  const double number = parse_plain_number(rest).value_or(not_a_number);
  if (word == "quantile" && number >= 0 && number <= 1) {
    return [number](Values /*times*/, Values y) { return quantile_of(y, number); };
  }
  // Longer than any series, and safe to convert to an integer.
  constexpr double lag_limit = 1e9;
  if (word == "acf" && number >= 1 && number < lag_limit && number == std::floor(number)) {
    const auto lag = static_cast<std::size_t>(number);
    return [lag](Values /*times*/, Values y) { return autocorrelation(y, lag); };
  }
  refuse("unknown probe {} (known: mean, sd, quantile:0.9, acf:1, peak, peak-time)", excerpt(kind));
}

}  // namespace pomp::detail::inline POMP_ABI

namespace pomp::inline POMP_ABI {

POMP_DRIVER Probe probe(const std::string& kind, const std::string& variable) {
  return {kind, variable, detail::probe_function(kind)};
}

}  // namespace pomp::inline POMP_ABI
