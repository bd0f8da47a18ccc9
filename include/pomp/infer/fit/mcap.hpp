// `mcap`: a confidence interval from a profile likelihood that has Monte Carlo error.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include <pomp/engine/options.hpp>

namespace pomp {

struct McapOptions {
  double level = 0.95;  ///< Confidence level.
  double span = 0.75;   ///< Fraction of the points in each local fit.
  /// As in PompOptions.
  std::function<void(const std::string&)> warn = detail::print_warning;
  bool strict = false;
};

struct ProfileInterval {
  double mle = 0;  ///< The point of `grid` where the smoothed profile is highest.
  double lower = 0;
  double upper = 0;
  double delta =
      0;  ///< The interval is where the smoothed profile lies within this of its maximum.
  double se_stat = 0;       ///< Statistical standard error of `mle`.
  double se_mc = 0;         ///< Monte Carlo standard error of `mle`.
  bool lower_open = false;  ///< The interval reaches the profile's edge, and may go on beyond it.
  bool upper_open = false;
  std::vector<double> grid{};
  std::vector<double> smoothed{};
  std::vector<std::string> warnings{};
};

/// The Monte Carlo adjusted profile confidence interval of Ionides, Breto, Park, Smith and King
/// (2017).
///
/// The profile is smoothed by local quadratic regression. The local fit at its maximum, -a x^2 + b
/// x + c, gives se_stat^2 = 1 / 2a, and se_mc is the standard error of b / 2a. The usual cutoff
/// widens to delta = chi^2(level) (a se_mc^2 + 1/2). Points that are not finite are dropped.
ProfileInterval mcap(std::span<const double> values, std::span<const double> loglik,
                     const McapOptions& options = {});

}  // namespace pomp

namespace pomp::detail {

class Warnings;

/// The same, with its doubts going to `warnings` whatever the options say.
ProfileInterval run_mcap(std::span<const double> values, std::span<const double> loglik,
                         const McapOptions& options, Warnings& warnings);

}  // namespace pomp::detail
