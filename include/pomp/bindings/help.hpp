#pragma once

#include <pomp/bindings/bound_program.hpp>
#include <string>

namespace pomp::detail::inline POMP_ABI {

/// A row for each argument of each method: `method`, `about`, `argument`, `kind` and `help`. R and Python make their
/// methods, help and stubs from it.
inline std::vector<Names> method_rows() {
  std::vector<Names> rows;
  const auto add = [&](std::string_view method, std::string_view about, const OptionList& options) {
    using enum Option::Kind;
    for (const Option* each : options) {
      const bool is_flag = each->kind == flag || each->kind == second_table;
      const char* const kind = is_flag ? "flag" : each->kind == table ? "table" : "value";
      std::string text = in_argument_names(help_of(*each));
      if (each->kind == table) text += "; a data frame, named values or a file";
      if (each->kind != table && each->form.find_first_of("=:,") != each->form.npos)
        text += message(" ({})", each->form);
      rows.push_back({std::string(method), std::string(about), argument_name(*each), kind,
                      each->required ? text + "; required" : text});
    }
  };
  add("bind", "The same model, with these arguments as its defaults", bindable_options());
  for (const Command& command : commands()) add(command.name, command.about, arguments_of(command));
  return rows;
}

}  // namespace pomp::detail::inline POMP_ABI
