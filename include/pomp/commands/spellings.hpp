// How each front spells an option. See base/wording.hpp for the drafts that these reword.
//
//   command line             R                                 Python
//   --gaps                   `gaps`                            `gaps`
//   --sum                    sum = TRUE                        sum=True
//   --gaps span              gaps = "span"                     gaps="span"
//   --column reports=cases   column = c("reports" = "cases")   column={"reports": "cases"}
//   --rw-sd NAME=SD          rw_sd = c(NAME = SD)              rw_sd={"NAME": SD}
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <pomp/base/names.hpp>
#include <pomp/base/wording.hpp>
#include <pomp/commands/command.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail::inline POMP_ABI {

inline std::string flag_of(std::string_view key) { return message("--{}", key); }

/// An option's name as an argument of a function.
inline std::string argument_name(std::string_view key) {
  std::string name(key);
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

/// Python keeps the word `from` for itself.
inline std::string python_argument_name(std::string_view key) {
  return key == option::from.key() ? "from_" : argument_name(key);
}

/// Options of one name have one syntax in every command.
inline ValueSyntax syntax_of(std::string_view key) {
  for (const Command& command : commands()) {
    for (const OptionInfo* each : command.options()) {
      if (each->key() == key) return each->syntax;
    }
  }
  return {};
}

/// The value of a mention, for R or Python.
struct ArgumentValue {
  /// Not yet in quotes.
  std::optional<std::string_view> label;
  /// As code.
  std::string code;
};

inline ArgumentValue argument_value(const Mention& mention) {
  const ValueSyntax syntax = syntax_of(mention.name);
  ArgumentValue found;
  std::string_view value = mention.value;
  if (syntax.after_label != 0 && value.find(syntax.after_label) != value.npos) {
    found.label = take_until(value, syntax.after_label);
  }
  const bool is_one_number = syntax.is_numeric && syntax.between_fields == 0;
  found.code = is_one_number ? std::string(value) : string_literal(value);
  return found;
}

inline std::string spelled_on_command_line(const Mention& mention) {
  std::string flag = flag_of(mention.name);
  if (mention.form == Mention::Form::set_to) {
    return message("{} {}", flag, shell_word(mention.value));
  }
  if (mention.form == Mention::Form::set_like) return message("{} {}", flag, mention.value);
  return flag;
}

inline std::string spelled_in_r(const Mention& mention) {
  const std::string name = argument_name(mention.name);
  if (mention.form == Mention::Form::name) return '`' + name + '`';
  if (mention.form == Mention::Form::turned_on) return name + " = TRUE";
  const auto [label, code] = argument_value(mention);
  if (!label) return message("{} = {}", name, code);
  const auto is_capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  const bool is_placeholder = mention.form == Mention::Form::set_like &&
                              std::all_of(label->begin(), label->end(), is_capital);
  return message("{} = c({} = {})", name,
                 is_placeholder ? std::string(*label) : string_literal(*label), code);
}

inline std::string spelled_in_python(const Mention& mention) {
  const std::string name = python_argument_name(mention.name);
  if (mention.form == Mention::Form::name) return '`' + name + '`';
  if (mention.form == Mention::Form::turned_on) return name + "=True";
  const auto [label, code] = argument_value(mention);
  if (!label) return name + '=' + code;
  return name + "={" + string_literal(*label) + ": " + code + '}';
}

// Each of these is a Reword.

inline std::string on_command_line(std::string_view draft) {
  return worded(draft, Front::command_line, spelled_on_command_line);
}
inline std::string in_r(std::string_view draft) { return worded(draft, Front::r, spelled_in_r); }
inline std::string in_python(std::string_view draft) {
  return worded(draft, Front::python, spelled_in_python);
}

/// Our name for an argument of R's pomp or of pypomp.
inline std::string our_spelling(const std::string& name) {
  const std::pair<const char*, const OptionInfo*> spellings[] = {
      {"Np J", &option::particles},
      {"Nmif M", &option::iterations},
      {"cooling.fraction.50 cooling-fraction-50 cooling.fraction a", &option::cooling},
      {"cooling.type cooling-type", &option::hyperbolic},
      {"delta.t delta-t delta_t", &option::dt},
      {"covar covars", &option::covariates},
      {"theta", &option::params},
      {"ys", &option::data},
      {"nrep nreps replicates", &option::reps},
      {"thresh", &option::ess_threshold},
      {"cores", &option::threads}};
  for (const auto& [theirs, ours] : spellings) {
    if (is_one_of(name, theirs)) return std::string(ours->key());
  }
  return name;
}

}  // namespace pomp::detail::inline POMP_ABI
