#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <pomp/engine/problem.hpp>
#include <vector>

// Accumulators with periods of their own, and those that keep their past.
namespace pomp::detail::inline POMP_ABI {

/// The last time up to t at which a stream is reported; minus infinity if there is none.
inline double last_report(const ReportedStream& stream, double t, double slack) {
  const auto later = std::upper_bound(stream.times.begin(), stream.times.end(), t + slack);
  if (later == stream.times.begin()) return -infinity;
  if (later != stream.times.end()) return later[-1];
  return std::fma(std::floor((t + slack - later[-1]) / stream.period), stream.period, later[-1]);
}

/// Periods such as 7 / 365.25 are rounded, in a file or in the model.
inline double stream_slack(const ReportedStream& stream, double slack) { return std::max(slack, 1e-4 * stream.period); }

inline bool is_reported(const ReportedStream& stream, double t, double slack) {
  slack = stream_slack(stream, slack);
  return last_report(stream, t, slack) >= t - slack;
}

[[gnu::cold]] inline ReportedStream bind_stream(Problem& problem, Extent states, std::size_t variable, double period) {
  const std::string& name = problem.model.observed[variable];
  const double t0 = problem.schedule.settings().t0;
  ReportedStream stream{states, variable, {}, period};
  for (std::size_t k = 0; k < problem.data.times.size(); ++k) {
    if (!std::isnan(problem.observation(k)[variable])) stream.times.push_back(problem.data.times[k]);
  }
  if (!(period >= 0 && period < infinity)) refuse("the period of {} is {}, but must be finite and > 0", name, period);
  const std::vector<double> reported = stream.times;
  if (period > 0) {
    const double first = reported.empty() ? t0 : reported.front();
    stream.times = {first - period * std::ceil((first - t0) / period)};
    for (const double t : reported) {
      if (is_reported(stream, t, 0)) continue;
      refuse("{} has a period of {}, but has values at times {} and {}; write NA between its reports", name, period,
             first, t);
    }
    return stream;
  }
  if (reported.size() < 2) {
    refuse("{} has too few values to tell when it is reported; give its period, as in POMP_STREAMS(({}, {}, 7))", name,
           problem.model.states[states.first], name);
  }
  std::vector<double> gaps{reported.front() - t0};
  for (std::size_t i = 1; i < reported.size(); ++i) gaps.push_back(reported[i] - reported[i - 1]);
  stream.period = *std::min_element(gaps.begin() + 1, gaps.end());
  const auto longest = std::max_element(gaps.begin(), gaps.end());
  if (*longest > 1.5 * stream.period) {
    problem.warnings.add(
        message("the value of {} at time {} is taken to cover {:.6} units of time, where another covers {:.6}; if a "
                "report is missing, give the period, as in POMP_STREAMS(({}, {}, {:.6}))",
                name, reported[static_cast<std::size_t>(longest - gaps.begin())], *longest, stream.period,
                problem.model.states[states.first], name, stream.period));
  }
  return stream;
}

[[gnu::cold]] POMP_DRIVER void check_stream_times(const Problem& problem, const Schedule& schedule) {
  const double usual =
      problem.schedule[problem.schedule.size() - 1].end - problem.schedule[problem.schedule.size() - 1].start;
  for (std::size_t k = 0; k < schedule.size(); ++k) {
    const Interval& interval = schedule[k];
    const double length = interval.end - interval.start;
    if (!problem.model.roles.lagged.empty() && length > 0 && std::abs(length / usual - 1) > 0.15) {
      refuse(
          "{} counts its lags in observation intervals, but that from time {} to {} is unlike the last, of {:.6}; add "
          "rows "
          "with missing values to make them even",
          problem.model.states[problem.model.roles.lagged.front().first], interval.start, interval.end, usual);
    }
    for (const ReportedStream& stream : problem.streams) {
      const double slack = stream_slack(stream, schedule.time_slack());
      const double passed = last_report(stream, interval.end - 2 * slack, 0);
      if (passed <= interval.start + slack) continue;
      refuse("{} is due at time {:.10}, which is not among the times; add a row there, with a missing value if need be",
             problem.model.observed[stream.variable], passed);
    }
  }
}

[[gnu::cold]] POMP_DRIVER void bind_streams(Problem& problem) {
  StateRoles& roles = problem.model.roles;
  const auto own_rule = [&](Extent states) {
    std::erase_if(roles.accumulators,
                  [&](std::size_t i) { return i >= states.first && i < states.first + states.size; });
  };
  for (const Extent lags : roles.lagged) own_rule(lags);
  for (const auto& [states, variables, period] : roles.streams) {
    if (variables.size != 1 && variables.size != states.size) {
      refuse(
          "POMP_STREAMS pairs {} states from {} with {} observed variables; give one variable, or one for each state",
          states.size, problem.model.states[states.first], variables.size);
    }
    own_rule(states);
    const std::size_t each = states.size / variables.size;
    for (std::size_t i = 0; i < variables.size; ++i)
      problem.streams.push_back(bind_stream(problem, {states.first + i * each, each}, variables.first + i, period));
  }
  // A lagged array that is also a stream shifts at its own reports.
  std::erase_if(roles.lagged, [&](Extent lags) {
    for (ReportedStream& stream : problem.streams) {
      if (lags.first >= stream.states.first && lags.first < stream.states.first + stream.states.size)
        return stream.lags = lags.size, true;
    }
    return false;
  });
  check_stream_times(problem, problem.schedule);
}

/// Moves each number to the next lag, and starts the first from 0.
inline void shift_lags(Lanes* lags, std::size_t size) {
  std::copy_backward(lags, lags + size - 1, lags + size);
  lags[0] = 0.0;
}

/// For an interval that starts at t.
POMP_DRIVER void restart_streams(const Problem& problem, double t, double slack, Lanes* state) {
  for (const Extent lags : problem.model.roles.lagged) shift_lags(state + lags.first, lags.size);
  for (const ReportedStream& stream : problem.streams) {
    if (t != problem.schedule.settings().t0 && !is_reported(stream, t, slack)) continue;
    for (std::size_t i = 0; i < stream.states.size; i += stream.lags)
      shift_lags(state + stream.states.first + i, stream.lags);
  }
}

/// A draw from part of a period would pass for a report.
POMP_DRIVER void hide_unreported(const Problem& problem, double t, double slack, Lanes* observed) {
  for (const ReportedStream& stream : problem.streams) {
    if (!is_reported(stream, t, slack)) observed[stream.variable] = not_a_number;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
