#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <pomp/commands/options.hpp>
#include <pomp/data/table.hpp>
#include <pomp/io/numbers.hpp>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace pomp::detail {

inline std::string flag_of(const Option& option) { return message("--{}", option.name); }

/// A finite number, or a fraction such as 1/7. `what` names it in a refusal.
inline double option_number(std::string_view what, std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto top =
      parse_plain_number(text.substr(text.starts_with('+') ? 1 : 0, slash - (text.starts_with('+') ? 1 : 0)));
  const auto bottom = slash == text.npos ? 1.0 : parse_plain_number(text.substr(slash + 1));
  if (!top || !bottom || !std::isfinite(*top / *bottom)) refuse("{}: {} is not a finite number", what, excerpt(text));
  return *top / *bottom;
}

/// The options that a command was given. They arrive as text and are read here, so that every front gives a bad value
/// the same message.
class Arguments {
 public:
  using Pair = std::pair<std::string, std::string>;
  using NamedNumbers = std::pair<std::string, std::vector<double>>;

  /// A flag takes no values.
  void give(const Option& option, Names values = {}) {
    for (const std::string& value : values) {
      if (value.empty()) refuse("{} needs a value", flag_of(option));
    }
    values_[&option] = std::move(values);
  }

  /// A table that is in memory already. Messages call it by the option's name.
  void give(const Option& option, const Table& table) {
    TableContents named = contents_of(table);
    named.source = flag_of(option);
    values_[&option] = {named.source};
    tables_[&option] = table_of(std::move(named));
  }

  /// Marks a value as a default of the model's, which need not have an effect in every command.
  void mark_default(const Option& option) { defaults_.insert(&option); }

  bool is_default(const Option& option) const { return defaults_.contains(&option); }
  bool in_memory(const Option& option) const { return tables_.contains(&option); }
  bool has(const Option& option) const { return values_.contains(&option); }

  Names list(const Option& option) const { return has(option) ? values_.at(&option) : Names(); }

  std::string text(const Option& option) const {
    return list(option).empty() ? std::string(option.usual) : list(option).back();
  }

  double number(const Option& option) const { return option_number(flag_of(option), text(option)); }

  /// A whole number, which may be written as 1e6.
  std::int64_t count(const Option& option) const {
    const double value = number(option);
    if (value != std::floor(value)) refuse("{}: {} is not a whole number", flag_of(option), excerpt(text(option)));
    if (std::abs(value) > 1e18) refuse("{}: {} is too large", flag_of(option), excerpt(text(option)));
    return static_cast<std::int64_t>(value);
  }

  /// Each NAME=VALUE.
  std::vector<Pair> pairs(const Option& option, bool may_be_empty = false) const {
    std::vector<Pair> found;
    for (const std::string& given : list(option)) {
      const std::size_t equals = given.find('=');
      if (equals == 0 || equals >= given.size() - (may_be_empty ? 0 : 1)) refuse_form(option, given);
      found.emplace_back(given.substr(0, equals), given.substr(equals + 1));
    }
    return found;
  }

  /// Each NAME=A:B:..., with `size` numbers.
  std::vector<NamedNumbers> named_numbers(const Option& option, std::size_t size) const {
    std::vector<NamedNumbers> found;
    for (const auto& [name, values] : pairs(option)) {
      std::vector<double> numbers;
      for (std::string_view rest = values; !rest.empty();)
        numbers.push_back(option_number(flag_of(option) + ' ' + name, take_until(rest, ':')));
      if (numbers.size() != size || values.ends_with(':')) refuse_form(option, name + '=' + values);
      found.emplace_back(name, numbers);
    }
    return found;
  }

  CsvOptions csv_options() const {
    const std::string mark = text(option::decimal);
    if (mark.size() > 1) refuse("--decimal takes . or , but got {}", excerpt(mark));
    return {.decimal = mark.empty() ? '\0' : mark[0]};
  }

  Table table(const Option& option) const {
    return in_memory(option) ? tables_.at(&option) : read_csv(text(option), csv_options());
  }

  [[noreturn]] static void refuse_form(const Option& option, const std::string& given) {
    refuse("{} takes {}, but got {}", flag_of(option), option.form, excerpt(given));
  }

 private:
  std::map<const Option*, Names> values_;
  std::map<const Option*, Table> tables_;
  std::set<const Option*> defaults_;
};

}  // namespace pomp::detail
