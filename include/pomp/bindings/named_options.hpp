// From the arguments of a call in R or Python to the options of a command.
#pragma once

#include <algorithm>
#include <optional>
#include <pomp/commands/command.hpp>
#include <pomp/commands/spellings.hpp>
#include <string>
#include <utility>
#include <vector>

namespace pomp::detail::option {

inline constexpr Option figure{"plot", Option::Kind::flag, "", "Draw the result too; figure(result) has the picture"};
inline constexpr Option arrays{
    "arrays", Option::Kind::flag,
    "",       "Give a matrix of time by replicate for each variable, in place of a data frame",
    "",       &by};
inline constexpr Option progress{"progress", Option::Kind::flag, "",
                                 "Show a progress bar; by default only in an interactive session"};

}  // namespace pomp::detail::option

namespace pomp::detail::inline POMP_ABI {

/// An argument of a call in R or Python: a truth value, a table, or else entries, which may have labels.
struct NamedOption {
  using Entry = std::pair<std::string, Names>;

  std::string name;
  std::optional<bool> truth{};
  std::optional<Table> table{};
  std::vector<Entry> entries{};
};

using NamedOptions = std::vector<NamedOption>;

inline std::string argument_name(const Option& option) {
  std::string name(option.name);
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

inline OptionList arguments_of(const Command& command) {
  OptionList all = command.options();
  if (std::count(all.begin(), all.end(), &option::include_data) > 0) all.push_back(&option::arrays);
  all.insert(all.end(), {&option::figure, &option::progress});
  return all;
}

/// A message with each --some-flag as `some_flag`.
inline std::string in_argument_names(std::string text) {
  for (std::size_t at = 0; (at = text.find("--", at)) != text.npos; ++at) {
    if (at > 0 && text[at - 1] != ' ' && text[at - 1] != '(') continue;
    const std::size_t end = std::min(text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0-", at), text.size());
    for (const Command& command : commands()) {
      for (const Option* each : arguments_of(command)) {
        if (text.compare(at, end - at, flag_of(*each)) == 0)
          text.replace(at, end - at, '`' + argument_name(*each) + '`');
      }
    }
  }
  return text;
}

/// R's dots may stand for underscores, and Python needs one after `from`.
inline const Option& option_named(const std::string& given, const OptionList& known, std::string_view caller) {
  if (given.empty()) refuse("{} takes only named arguments, as in params = ...", caller);
  const auto respelled = [](std::string name) {
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '.' || c == '-'; }, '_');
    return name == "from_" ? "from" : name;
  };
  Names names;
  for (const Option* each : known) {
    if (names.emplace_back(argument_name(*each)) == respelled(given)) return *each;
  }
  const std::string* const meant = likely_meant(respelled(our_spelling(given)), names);
  refuse("{} has no argument {}{}", caller, excerpt(given),
         meant != nullptr ? message("; did you mean '{}'?", *meant) : "");
}

/// Each labelled entry is a column, and one with a single value is repeated.
inline Table entries_as_table(const Option& option, const std::vector<NamedOption::Entry>& entries) {
  std::size_t rows = 0;
  for (const auto& entry : entries) rows = std::max(rows, entry.second.size());
  Table table;
  for (const auto& [label, values] : entries) {
    if (label.empty()) refuse("{} takes a data frame, a file, or values that each have a name", flag_of(option));
    table.add_text(label, values.size() == 1 ? Names(rows, values.front()) : values);
  }
  return table;
}

/// The entries as the command line writes them. The option's form says how: NAME=LO:HI joins a label and two values.
inline Names entries_as_text(const Option& option, const std::vector<NamedOption::Entry>& entries) {
  const auto has = [&](const char* marks) { return option.form.find_first_of(marks) != option.form.npos; };
  const char* const after_label = has("=") ? "=" : has(":") ? ":" : nullptr;
  const char* const between = has(":") && has("=") ? ":" : has(",") ? "," : nullptr;
  Names texts;
  for (const auto& [label, values] : entries) {
    if (values.empty()) refuse("{}: {} has no value", flag_of(option), label.empty() ? "an element" : label);
    const std::string start = label.empty() || after_label == nullptr ? "" : label + after_label;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (i > 0 && between != nullptr) {
        texts.back() += between + values[i];
      } else {
        texts.push_back(start + values[i]);
      }
    }
  }
  // c(1, 2) is one block, and c("year", "week") one time.
  const auto is_one_place = [](const std::string& text) { return text.find(',') == text.npos; };
  const bool is_one =
      &option == &option::time || (&option == &option::block && std::all_of(texts.begin(), texts.end(), is_one_place));
  for (; is_one && texts.size() > 1; texts.erase(texts.begin() + 1)) texts.front() += ',' + texts[1];
  return texts;
}

inline void give_named(Arguments& arguments, const Option& option, const NamedOption& given) {
  using enum Option::Kind;
  if (option.kind == flag || option.kind == second_table) {
    if (!given.truth) refuse("{} takes true or false", flag_of(option));
    if (*given.truth) arguments.give(option);
    return;
  }
  const bool is_file =
      given.entries.size() == 1 && given.entries[0].first.empty() && given.entries[0].second.size() == 1;
  if (option.kind == table && !is_file && !given.truth)
    return arguments.give(option, given.table ? *given.table : entries_as_table(option, given.entries));
  if (given.truth || given.table)
    refuse("{} takes {}, but got {}", flag_of(option), option.form, given.table ? "a data frame" : "true or false");
  const Names texts = entries_as_text(option, given.entries);
  if (option.kind != list && texts.size() != 1) refuse("{} takes one value, but got {}", flag_of(option), texts.size());
  if (!texts.empty()) arguments.give(option, texts);
}

inline Arguments named_arguments(const NamedOptions& given, const OptionList& known, std::string_view caller) {
  Arguments arguments;
  OptionList seen;
  for (const NamedOption& each : given) {
    const Option& option = option_named(each.name, known, caller);
    if (std::count(seen.begin(), seen.end(), &option) > 0) refuse("{} is given twice", flag_of(option));
    seen.push_back(&option);
    give_named(arguments, option, each);
  }
  return arguments;
}

}  // namespace pomp::detail::inline POMP_ABI
