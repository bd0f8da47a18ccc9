// The methods of a model and their arguments, from which R and Python make help and stubs too.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <pomp/bindings/bound_program.hpp>

namespace pomp::detail::inline POMP_ABI {

/// What an argument takes. python/_methods.py has a type for each of these.
inline const char* argument_kind(const OptionInfo& option) {
  namespace o = option;
  const ValueSyntax& syntax = option.syntax;
  if (takes_truth(option)) return "flag";
  if (&option == &o::resume) return "result";
  if (&option == &o::constants) return "constants";
  if (option.kind == OptionKind::table) return "table";
  if (is_among(option, {&o::horizon, &o::horizon_of_backtest, &o::lead_in, &o::dt, &o::every}))
    return "length";
  if (is_among(option, {&o::t0, &o::from, &o::to, &o::origin, &o::as_of, &o::until, &o::start,
                        &o::end, &o::at}))
    return "time";
  if (&option == &o::origins) return "span";
  if (&option == &o::quantiles) return "numbers";
  if (&option == &o::block) return "groups";
  if (&option == &o::checkpoint) return "path";
  if (syntax.is_numeric && syntax.after_label != 0)
    return syntax.between_fields != 0 ? "named ranges" : "named numbers";
  if (syntax.is_numeric) return "number";
  if (syntax.after_label != 0) return "named values";
  return option.kind == OptionKind::list || syntax.gathers_vector ? "names" : "text";
}

inline std::string argument_help(const OptionInfo& option, Reword reword) {
  // The command line's help goes on to speak of its file of results.
  if (&option == &option::checkpoint) return "Save and resume in this file";
  std::string text = reword(help_of(option));
  if (&option == &option::resume) return text;
  if (&option == &option::constants) return text + ", for each by name";
  if (option.kind == OptionKind::table) text += "; a data frame, named values or a file";
  const bool has_parts = option.syntax.after_label != 0 || option.syntax.between_fields != 0;
  if (has_parts) text += message(" ({})", option.form);
  if (option.is_required) text += "; required";
  return text;
}

/// A row for each argument of each method: `method`, `about`, `argument`, `kind` and `help`.
inline std::vector<Names> method_rows(Reword reword) {
  std::vector<Names> rows;
  const auto add = [&](std::string_view method, std::string_view about, const OptionList& options) {
    for (const OptionInfo* each : options) {
      rows.push_back({std::string(method), std::string(about), argument_name(each->key()),
                      argument_kind(*each), argument_help(*each, reword)});
    }
  };
  add("bind", "The same model, with these arguments as its defaults", bindable_options());
  for (const Command& command : commands()) add(command.name, command.about, arguments_of(command));
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI
