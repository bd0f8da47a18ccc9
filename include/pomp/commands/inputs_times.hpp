// Turns the dates and the lengths of time among the options into the model's own time.
#pragma once

#include <algorithm>
#include <string>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/program.hpp>

namespace pomp::detail::inline POMP_ABI {

/// The days in the model's unit of time. `which` is the option that needs them.
inline double days_in_model_unit(const Program& program, const Arguments& given,
                                 const OptionInfo& which) {
  std::string unit = given[option::unit];
  if (unit.empty()) unit = program.options.binding.unit;
  if (unit.empty()) unit = program.options.unit;
  if (unit.empty()) {
    refuse("{} is {}, so give the model's unit of time with {}", which.name(),
           excerpt(given.text(which)), option::unit.set_like("day|week|month|year"));
  }
  return days_per_unit(unit);
}

/// A length such as 4weeks or "28 days" becomes a number.
inline void settle_length(const Program& program, Arguments& given, const OptionInfo& which) {
  const std::string text = given.text(which);
  const std::size_t word = std::min(text.find_last_of("0123456789. ") + 1, text.size());
  const double days = days_in(text.substr(word));
  if (days == 0) return;
  const double count =
      word == 0 ? 1 : option_number(which.name(), trim(std::string_view(text).substr(0, word)));
  given.give(which, {message("{}", count * days / days_in_model_unit(program, given, which))});
}

/// A date for t0 is time 0, unless there is an origin.
inline void settle_start(Program& program, Arguments& given) {
  const std::string text = given.text(option::t0);
  const std::optional<double> day = parse_unambiguous_date(text);
  if (!day) return;
  const double unit = days_in_model_unit(program, given, option::t0);
  Binding& binding = program.options.binding;
  if (given.has(option::origin)) binding.origin = given[option::origin];
  if (binding.origin.empty()) binding.origin = text;
  binding.keep_dates = true;
  given.give(option::t0, {message("{}", (*day - read_origin(binding.origin)) / unit)});
}

inline void settle_times(Program& program, Arguments& given) {
  namespace o = option;
  for (const OptionInfo* each :
       OptionList{&o::horizon, &o::horizon_of_backtest, &o::lead_in, &o::dt}) {
    settle_length(program, given, *each);
  }
  settle_start(program, given);
  // Under an origin, programs that are older than these options expect numbers in place of dates.
  for (const OptionInfo* each :
       OptionList{&o::versions, &o::as_of, &o::until, &o::quantiles, &o::hub, &o::scenarios,
                  &o::future, &o::origins, &o::forecasts}) {
    if (given.has(*each)) program.options.binding.keep_dates = true;
  }
}

}  // namespace pomp::detail::inline POMP_ABI
