// From the arguments of a call in R or Python to the options of a command.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/commands/command.hpp>
#include <pomp/commands/spellings.hpp>

namespace pomp::detail::inline POMP_ABI {

// The options that only R and Python have.
namespace option {

inline constexpr auto figure =
    flag_option("plot", "Draw the result too; figure(result) has the picture");
inline constexpr auto arrays =
    flag_option("arrays",
                "Give a matrix of time by replicate for each variable, in place of a data frame")
        .excluding(by);
inline constexpr auto progress =
    flag_option("progress", "Show a progress bar; by default only in an interactive session");

inline constexpr Option<Table> resume{"resume", "RESULT",
                                      "An earlier result of this method, to go on from"};

}  // namespace option

/// An argument of a call in R or Python: a truth value, a table, or else entries.
struct NamedOption {
  /// A label, which may be empty, and its values.
  using Entry = std::pair<std::string, Names>;
  using Entries = std::vector<Entry>;

  std::string name;
  std::optional<bool> truth{};
  std::optional<Table> table{};
  Entries entries{};
};

using NamedOptions = std::vector<NamedOption>;

/// Whether it is a search or a chain.
inline bool can_resume(const Command& command) {
  const OptionList all = command.options();
  return is_among(option::chains, all) ||
         (is_among(option::rw_sd, all) && !is_among(option::over, all));
}

/// The fronts give each constant as an option of its own, whose name starts with this.
inline constexpr std::string_view constant_prefix = "constants:";

inline bool is_constant(const NamedOption& given) {
  return given.name.starts_with(constant_prefix);
}

/// A table, or else the name of a file. It replaces any earlier value.
inline void give_constant(Arguments& arguments, const NamedOption& given) {
  const std::string name = given.name.substr(constant_prefix.size());
  Names files = arguments[option::constants];
  std::erase_if(files, [&](const std::string& text) { return text.starts_with(name + '='); });
  arguments.constant_tables.erase(name);
  if (given.table) {
    arguments.constant_tables[name] = *given.table;
  } else if (given.entries.size() == 1 && given.entries.front().second.size() == 1) {
    files.push_back(name + '=' + given.entries.front().second.front());
  } else {
    refuse("the constant {} takes numbers, or the name of a file", name);
  }
  arguments.give(option::constants, files);
}

inline OptionList arguments_of(const Command& command) {
  OptionList all = command.options();
  const bool gives_replicates = is_among(option::include_data, all);
  if (gives_replicates) all.push_back(&option::arrays);
  if (is_among(option::states, all)) all.push_back(&option::keep);
  if (can_resume(command)) all.push_back(&option::resume);
  all.insert(all.end(), {&option::figure, &option::progress});
  return all;
}

/// R and Python get a second table beside the first, so they name no file for it.
inline bool takes_truth(const OptionInfo& option) {
  return option.kind == OptionKind::flag || option.kind == OptionKind::second_table;
}

/// R's dots may stand for underscores, and Python needs one after `from`.
inline std::string as_argument_name(std::string given) {
  std::replace(given.begin(), given.end(), '.', '_');
  const std::string name = argument_name(given);
  return name == python_argument_name(option::from.key()) ? std::string(option::from.key()) : name;
}

inline const OptionInfo& option_named(const std::string& given, const OptionList& known,
                                      std::string_view caller) {
  if (given.empty()) refuse("{} takes only named arguments, as in params = ...", caller);
  const std::string wanted = as_argument_name(given);
  Names names;
  for (const OptionInfo* each : known) {
    names.push_back(argument_name(each->key()));
    if (names.back() == wanted) return *each;
  }
  const std::string* const meant = likely_meant(as_argument_name(our_spelling(given)), names);
  refuse("{} has no argument {}{}", caller, excerpt(given),
         meant != nullptr ? message("; did you mean '{}'?", *meant) : "");
}

/// Each labelled entry is a column, and one with a single value is repeated.
inline Table entries_as_table(const OptionInfo& option, const NamedOption::Entries& entries) {
  std::size_t rows = 0;
  for (const auto& entry : entries) rows = std::max(rows, entry.second.size());
  Table table;
  for (const auto& [label, values] : entries) {
    if (label.empty()) {
      refuse("{} takes a data frame, a file, or values that each have a name", option.name());
    }
    table.add_text(label, values.size() == 1 ? Names(rows, values.front()) : values);
  }
  return table;
}

inline std::string joined_by(char separator, const Names& texts) {
  std::string whole = texts.front();
  for (std::size_t i = 1; i < texts.size(); ++i) whole += separator + texts[i];
  return whole;
}

/// Whether the texts are the parts of one value: c(1, 2) is one block, and c("year", "week") one
/// time. Where an option can be repeated, a text that has commas already is a value of its own.
inline bool are_one_value(const OptionInfo& option, const Names& texts) {
  if (!option.syntax.gathers_vector || texts.empty()) return false;
  const auto has_comma = [](const std::string& text) { return text.find(',') != text.npos; };
  return option.kind != OptionKind::list || std::none_of(texts.begin(), texts.end(), has_comma);
}

/// The entries as the command line writes them, as when a label and two values make NAME=LO:HI.
inline Names entries_as_text(const OptionInfo& option, const NamedOption::Entries& entries) {
  const ValueSyntax& syntax = option.syntax;
  Names texts;
  for (const auto& [label, values] : entries) {
    if (values.empty()) {
      refuse("{}: {} has no value", option.name(), label.empty() ? "an element" : label);
    }
    const bool is_labelled = !label.empty() && syntax.after_label != 0;
    const std::string start = is_labelled ? label + syntax.after_label : "";
    if (syntax.between_fields != 0) {
      texts.push_back(start + joined_by(syntax.between_fields, values));
    } else {
      for (const std::string& value : values) texts.push_back(start + value);
    }
  }
  const char separator = syntax.between_fields != 0 ? syntax.between_fields : ',';
  return are_one_value(option, texts) ? Names{joined_by(separator, texts)} : texts;
}

/// On a command line a later value overrides an earlier one. Here two values come from a vector,
/// whose writer meant them all.
inline void require_one_value_for_each_label(const OptionInfo& option, const Names& texts) {
  const char after_label = option.syntax.after_label;
  const bool takes_several = &option == &option::where || &option == &option::probe;
  if (after_label == 0 || takes_several) return;
  std::map<std::string, std::string> values;
  for (const std::string& text : texts) {
    // The name of a unit, in a label, may hold any character.
    const std::size_t end =
        option.syntax.is_numeric ? text.rfind(after_label) : text.find(after_label);
    if (end == text.npos) continue;
    const std::string value = text.substr(end + 1);
    const auto& [label, first] = *values.try_emplace(text.substr(0, end), value).first;
    if (first == value) continue;
    const std::string remedy =
        &option == &option::set
            ? message("; for several parameter sets, give them as {}", option::params.name())
            : "";
    refuse("{} takes one value for {}, but got {} and {}{}", option.name(), excerpt(label),
           excerpt(first), excerpt(value), remedy);
  }
}

/// One value without a label, which for a table is the name of its file.
inline bool is_lone_value(const NamedOption::Entries& entries) {
  return entries.size() == 1 && entries[0].first.empty() && entries[0].second.size() == 1;
}

inline void give_named(Arguments& arguments, const OptionInfo& option, const NamedOption& given) {
  if (takes_truth(option)) {
    if (!given.truth) refuse("{} takes true or false", option.name());
    if (*given.truth) arguments.give(option);
    return;
  }
  if (option.kind == OptionKind::table && !is_lone_value(given.entries) && !given.truth) {
    arguments.give(option, given.table ? *given.table : entries_as_table(option, given.entries));
    return;
  }
  if (given.truth || given.table) {
    refuse("{} takes {}, but got {}", option.name(), option.form,
           given.table ? "a data frame" : "true or false");
  }
  const Names texts = entries_as_text(option, given.entries);
  if (option.kind != OptionKind::list && texts.size() != 1) {
    refuse("{} takes one value, but got {}", option.name(), texts.size());
  }
  require_one_value_for_each_label(option, texts);
  if (!texts.empty()) arguments.give(option, texts);
}

inline Arguments named_arguments(const NamedOptions& given, const OptionList& known,
                                 std::string_view caller) {
  Arguments arguments;
  OptionList seen;
  for (const NamedOption& each : given) {
    if (is_constant(each)) continue;
    const OptionInfo& option = option_named(each.name, known, caller);
    if (is_among(option, seen)) refuse("{} is given twice", option.name());
    seen.push_back(&option);
    give_named(arguments, option, each);
  }
  return arguments;
}

}  // namespace pomp::detail::inline POMP_ABI
