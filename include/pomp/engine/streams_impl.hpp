// The extra drivers of models with reporting streams, which are accumulators with periods of their
// own, or with accumulators that keep their past as lags. engine/extra_drivers.hpp declares them,
// and says what each one does.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <pomp/base/doubt.hpp>
#include <pomp/engine/monthly_reports.hpp>
#include <pomp/engine/problem.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The last time up to t at which a stream is reported; minus infinity if there is none.
inline double last_report(const ReportedStream& stream, double t, double slack) {
  const auto later = std::upper_bound(stream.times.begin(), stream.times.end(), t + slack);
  if (later == stream.times.begin()) return -infinity;
  const double listed = later[-1];
  if (later != stream.times.end()) return listed;
  if (stream.monthly) return std::max(listed, last_monthly_report(*stream.monthly, t + slack));
  return std::fma(std::floor((t + slack - listed) / stream.period), stream.period, listed);
}

/// How far a time may be from a report and still count as that report's.
inline double stream_slack(const ReportedStream& stream, double slack) {
  // Periods such as 7 / 365.25 are rounded, in a file or in the model.
  constexpr double rounding = 1e-4;
  return std::max(slack, rounding * stream.period);
}

inline bool is_reported(const ReportedStream& stream, double t, double slack) {
  const double wider = stream_slack(stream, slack);
  return last_report(stream, t, wider) >= t - wider;
}

/// The times at which an observed variable is not missing.
[[gnu::cold]] inline std::vector<double> times_with_values(const Problem& problem,
                                                           std::size_t variable) {
  std::vector<double> times;
  for (std::size_t k = 0; k < problem.data.times.size(); ++k) {
    if (!std::isnan(problem.observation(k)[variable])) times.push_back(problem.data.times[k]);
  }
  return times;
}

/// Doubts a first value whose period begins before t0, since the run covers only a part of it.
[[gnu::cold]] inline void doubt_early_period(Problem& problem, std::size_t variable, double first,
                                             double start, const std::string& remedy) {
  const std::string& name = problem.model.observed[variable];
  const Series& data = problem.data;
  // A 0 at t0 itself is what the model expects, and so tells nothing.
  if (first == problem.schedule.settings().t0 && problem.observation(0)[variable] == 0) return;
  problem.warnings.add(Doubt{
      DoubtKind::stream_before_t0,
      message("the value of {} at {} covers the period since {}, but the model adds up only "
              "from t0, at {}",
              name, data.when(first), data.when(start), data.when(problem.schedule.settings().t0)),
      remedy}
                           .about(name));
}

/// Intervals that differ by less than this share are alike, as months of 28 and 31 days are.
inline constexpr double alike_intervals = 0.12;

/// A stream whose period the model states. It is reported in step with its first value, from the
/// last such time that is not after t0.
[[gnu::cold]] inline ReportedStream stream_with_period(Problem& problem, Extent states,
                                                       std::size_t variable, double period) {
  const double t0 = problem.schedule.settings().t0;
  const std::vector<double> reported = times_with_values(problem, variable);
  const double first = reported.empty() ? t0 : reported.front();
  ReportedStream stream{
      states, variable, {first - period * std::ceil((first - t0) / period)}, period};
  const auto misfit = [&] {
    return std::find_if(reported.begin(), reported.end(),
                        [&](double t) { return !is_reported(stream, t, 0); });
  };
  const double slack = stream_slack(stream, 0);
  stream.monthly =
      months_of_period(problem.data.calendar, reported, period, misfit() == reported.end());
  if (stream.monthly) {
    // Dated data start one usual interval before their first row, which may miss a month's end.
    const double leeway = std::max(slack, alike_intervals * problem.data.step);
    const double start = last_monthly_report(*stream.monthly, t0 + leeway);
    stream.times = {start};
    if (start > t0 - leeway && start < problem.data.times.front()) {
      stream.times = {t0, next_monthly_report(*stream.monthly, start + slack)};
    }
  }
  if (misfit() != reported.end()) {
    refuse("{} has a period of {}, but has values at times {} and {}; write NA between its reports",
           problem.model.observed[variable], period, first, *misfit());
  }

  const double start = last_report(stream, first - 2 * slack, 0);
  if (!reported.empty() && start < t0 - slack) {
    doubt_early_period(problem, variable, first, std::isfinite(start) ? start : first - period,
                       "write NA for that value");
  } else if (last_report(stream, t0, slack) < t0 - slack) {
    stream.partial_until =
        stream.monthly ? next_monthly_report(*stream.monthly, t0) : stream.times.front() + period;
  }
  return stream;
}

/// A stream that is reported wherever it has a value, and after the last at its shortest gap.
[[gnu::cold]] inline ReportedStream stream_from_data(Problem& problem, Extent states,
                                                     std::size_t variable) {
  // This is halfway between an ordinary gap and one that hides a missing report.
  constexpr double most_ratio = 1.5;
  const std::string& name = problem.model.observed[variable];
  const std::string& state = problem.model.states[states.first];
  const std::vector<double> reported = times_with_values(problem, variable);
  if (reported.size() < 2) {
    refuse(
        "{} has too few values to tell when it is reported; give its period, as in "
        "POMP_STREAMS(({}, {}, 7))",
        name, state, name);
  }
  std::vector<double> gaps{reported.front() - problem.schedule.settings().t0};
  for (std::size_t i = 1; i < reported.size(); ++i) gaps.push_back(reported[i] - reported[i - 1]);
  // The first gap starts at t0 rather than at a report, so it may be short.
  const double period = *std::min_element(gaps.begin() + 1, gaps.end());
  const std::optional<MonthlyReports> monthly = months_of_values(problem.data.calendar, reported);
  const double advised = monthly ? period_of(*monthly) : period;
  const auto longest = std::max_element(gaps.begin(), gaps.end());
  // Where the other gaps are alike, the first value covers as much, whenever the run starts.
  const double longest_later = *std::max_element(gaps.begin() + 1, gaps.end());
  const bool is_even = longest_later <= (1 + alike_intervals) * period;
  const bool starts_early = is_even && gaps.front() > (1 + alike_intervals) * longest_later;
  if (is_even && gaps.front() < (1 - alike_intervals) * period) {
    doubt_early_period(problem, variable, reported.front(), reported.front() - period,
                       message("write NA for that value, and give the period, as in "
                               "POMP_STREAMS(({}, {}, {:.6}))",
                               state, name, advised));
  }
  if (starts_early || *longest > most_ratio * period) {
    const double time = reported[static_cast<std::size_t>(longest - gaps.begin())];
    problem.warnings.add(
        Doubt{DoubtKind::uneven_stream,
              message("the value of {} at time {} is taken to cover {:.6} units of time, where "
                      "another covers {:.6}",
                      name, time, *longest, period),
              message("if a report is missing, give the period, as in "
                      "POMP_STREAMS(({}, {}, {:.6}))",
                      state, name, advised)}
            .about(name));
  }
  return {.states = states,
          .variable = variable,
          .times = reported,
          .period = period,
          .monthly = monthly};
}

/// A period of 0 means that the model states none.
[[gnu::cold]] inline ReportedStream bind_stream(Problem& problem, Extent states,
                                                std::size_t variable, double period) {
  if (!(period >= 0 && period < infinity)) {
    refuse("the period of {} is {}, but must be finite and > 0", problem.model.observed[variable],
           period);
  }
  if (period > 0) return stream_with_period(problem, states, variable, period);
  return stream_from_data(problem, states, variable);
}

[[gnu::cold]] POMP_DRIVER void check_stream_times(const Problem& problem,
                                                  const Schedule& schedule) {
  // Intervals that differ by less than this share are alike, as the months of a calendar are.
  constexpr double most_unevenness = 0.15;
  const std::vector<Extent>& lagged = problem.model.roles.lagged;
  const Interval& last = problem.schedule[problem.schedule.size() - 1];
  const double usual = last.end - last.start;
  for (std::size_t k = 0; k < schedule.size(); ++k) {
    const Interval& interval = schedule[k];
    const double length = interval.end - interval.start;
    if (!lagged.empty() && length > 0 && std::abs(length / usual - 1) > most_unevenness) {
      refuse(
          "{} counts its lags in observation intervals, but that from time {} to {} is unlike the "
          "last, of {:.6}; add rows with missing values to make them even",
          problem.model.states[lagged.front().first], interval.start, interval.end, usual);
    }
    for (const ReportedStream& stream : problem.streams) {
      const double slack = stream_slack(stream, schedule.time_slack());
      const double passed = last_report(stream, interval.end - 2 * slack, 0);
      if (passed <= interval.start + slack) continue;
      refuse(
          "{} is due at time {:.10}, which is not among the times; add a row there, with a missing "
          "value if need be",
          problem.model.observed[stream.variable], passed);
    }
  }
}

inline bool is_within(Extent states, std::size_t state) {
  return state >= states.first && state < states.first + states.size;
}

/// A lagged array that is also a stream shifts at its own reports, rather than at every
/// observation. So this hands its lags over to the stream.
[[gnu::cold]] inline void move_lags_to_streams(Problem& problem) {
  std::erase_if(problem.model.roles.lagged, [&](Extent lags) {
    for (ReportedStream& stream : problem.streams) {
      if (!is_within(stream.states, lags.first)) continue;
      stream.lags = lags.size;
      return true;
    }
    return false;
  });
}

[[gnu::cold]] POMP_DRIVER void bind_streams(Problem& problem) {
  StateRoles& roles = problem.model.roles;
  const auto drop_from_accumulators = [&](Extent states) {
    std::erase_if(roles.accumulators, [&](std::size_t i) { return is_within(states, i); });
  };
  for (const Extent lags : roles.lagged) drop_from_accumulators(lags);
  for (const auto& [states, variables, period] : roles.streams) {
    if (variables.size != 1 && variables.size != states.size) {
      refuse(
          "POMP_STREAMS pairs {} states from {} with {} observed variables; give one variable, or "
          "one for each state",
          states.size, problem.model.states[states.first], variables.size);
    }
    drop_from_accumulators(states);
    const std::size_t each = states.size / variables.size;
    for (std::size_t i = 0; i < variables.size; ++i) {
      problem.streams.push_back(
          bind_stream(problem, {states.first + i * each, each}, variables.first + i, period));
    }
  }
  move_lags_to_streams(problem);
  check_stream_times(problem, problem.schedule);
}

/// Moves each number to the next lag, and starts the first from 0.
inline void shift_lags(Lanes* lags, std::size_t size) {
  std::copy_backward(lags, lags + size - 1, lags + size);
  lags[0] = 0.0;
}

POMP_DRIVER void restart_streams(const Problem& problem, double t, double slack, Lanes* state) {
  for (const Extent lags : problem.model.roles.lagged) shift_lags(state + lags.first, lags.size);
  for (const ReportedStream& stream : problem.streams) {
    if (t != problem.schedule.settings().t0 && !is_reported(stream, t, slack)) continue;
    for (std::size_t i = 0; i < stream.states.size; i += stream.lags) {
      shift_lags(state + stream.states.first + i, stream.lags);
    }
  }
}

POMP_DRIVER void hide_unreported(const Problem& problem, double t, double slack, Lanes* observed) {
  for (const ReportedStream& stream : problem.streams) {
    const bool is_partial = t <= stream.partial_until + stream_slack(stream, slack);
    if (is_partial || !is_reported(stream, t, slack)) observed[stream.variable] = not_a_number;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
