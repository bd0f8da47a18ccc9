// The options that a command was given, and the reading of their values.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include <pomp/commands/options.hpp>
#include <pomp/data/table.hpp>
#include <pomp/io/cell_text.hpp>
#include <pomp/io/numbers.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A finite number, or a fraction such as 1/7. `what` is a draft that names it in a refusal.
inline double option_number(std::string_view what, std::string_view text) {
  const std::string_view unsigned_text = text.substr(text.starts_with('+') ? 1 : 0);
  const std::size_t slash = unsigned_text.find('/');
  const auto top = parse_plain_number(unsigned_text.substr(0, slash));
  const auto bottom =
      slash == text.npos ? 1.0 : parse_plain_number(unsigned_text.substr(slash + 1));
  if (!top || !bottom || !std::isfinite(*top / *bottom)) {
    refuse("{}: {} is not a finite number", what, excerpt(text));
  }
  return *top / *bottom;
}

/// The same, for the number that follows a label.
inline double option_number(const OptionInfo& option, const std::string& label,
                            std::string_view text) {
  return option_number(option.name() + ' ' + label, text);
}

[[noreturn]] inline void refuse_form(const OptionInfo& option, const std::string& given) {
  refuse("{} takes {}, but got {}", option.name(), option.form, excerpt(given));
}

/// Whether an option's labels are parameters. The others take any text as a value.
inline bool names_parameters(const OptionInfo& option) {
  return &option != &option::where && &option != &option::column;
}

/// Where the = of NAME=VALUE is. The unit of NAME[UNIT] may have one in its name.
inline std::size_t end_of_label(const OptionInfo& option, const std::string& written) {
  const std::size_t first = written.find('=');
  const std::size_t closing = written.rfind("]=");
  const bool in_brackets = written.find('[') < first && closing != written.npos;
  return in_brackets && names_parameters(option) ? closing + 1 : first;
}

/// `given[option::particles]` is a value of that option's type. Values arrive as text and are read
/// only here, when they are asked for, so that every front gives a bad one the same message.
class Arguments {
 public:
  /// A flag takes no values.
  void give(const OptionInfo& option, Names values = {}) {
    for (const std::string& value : values) {
      if (value.empty()) refuse("{} needs a value", option.name());
    }
    values_[&option] = std::move(values);
  }

  /// A table that is in memory already. Messages call it by the option's name.
  void give(const OptionInfo& option, const Table& table) {
    TableContents named = contents_of(table);
    named.source = option.name();
    values_[&option] = {named.source};
    tables_[&option] = table_of(std::move(named));
  }

  /// Puts some of a table's rows in its place. It keeps its name.
  void replace(const OptionInfo& option, Table part) {
    POMP_ASSERT(has(option));
    tables_[&option] = std::move(part);
  }

  Arguments without(const OptionInfo& option) const {
    Arguments rest = *this;
    rest.values_.erase(&option);
    rest.tables_.erase(&option);
    return rest;
  }

  /// Marks a value as a default of the model's, which need not have an effect in every command.
  void mark_default(const OptionInfo& option) { defaults_.insert(&option); }

  /// Gives a value that follows from other options, and so is not for a message to blame.
  void imply(const OptionInfo& option, const std::string& value) {
    give(option, {value});
    implied_.insert(&option);
  }

  bool has(const OptionInfo& option) const { return values_.contains(&option); }
  bool is_default(const OptionInfo& option) const { return defaults_.contains(&option); }
  bool is_implied(const OptionInfo& option) const { return implied_.contains(&option); }
  bool in_memory(const OptionInfo& option) const { return tables_.contains(&option); }

  /// Each value as it was written.
  Names texts(const OptionInfo& option) const {
    return has(option) ? values_.at(&option) : Names();
  }

  /// The value as it was written, which for a table is its name. Empty if there is none.
  std::string text(const OptionInfo& option) const {
    const Names all = texts(option);
    return all.empty() ? "" : all.back();
  }

  /// Each NAME=VALUE of an option with labels, with the value left as text.
  NamedTexts labelled(const OptionInfo& option) const {
    NamedTexts found;
    for (const std::string& written : texts(option)) {
      const std::size_t equals = end_of_label(option, written);
      const bool has_label = equals != 0 && equals != written.npos;
      if (!has_label || (equals + 1 == written.size() && !option.syntax.may_be_empty)) {
        refuse_form(option, written);
      }
      std::string label = written.substr(0, equals);
      if (names_parameters(option)) label = on_one_line(label);
      found.emplace_back(label, written.substr(equals + 1));
    }
    return found;
  }

  bool operator[](const Option<bool>& option) const { return has(option); }
  std::string operator[](const Option<std::string>& option) const { return text(option); }
  Names operator[](const Option<Names>& option) const { return texts(option); }
  NamedTexts operator[](const Option<NamedTexts>& option) const { return labelled(option); }

  double operator[](const Option<double>& option) const { return number(option); }
  std::int64_t operator[](const Option<std::int64_t>& option) const { return count(option); }

  std::optional<double> operator[](const Option<std::optional<double>>& option) const {
    if (!has(option)) return std::nullopt;
    return number(option);
  }

  std::optional<std::int64_t> operator[](const Option<std::optional<std::int64_t>>& option) const {
    if (!has(option)) return std::nullopt;
    return count(option);
  }

  /// Read digit by digit, since a double cannot hold every seed.
  std::optional<std::uint64_t> operator[](
      const Option<std::optional<std::uint64_t>>& option) const {
    if (!has(option)) return std::nullopt;
    std::uint64_t value = 0;
    if (!read_whole(text(option), value)) {
      refuse("{}: {} is not a whole number from 0 to 2^64 - 1", option.name(),
             excerpt(text(option)));
    }
    return value;
  }

  template <std::size_t N>
  NamedNumbers<N> operator[](const Option<NamedNumbers<N>>& option) const {
    NamedNumbers<N> found;
    for (const auto& [name, fields] : labelled(option)) {
      std::vector<double> numbers;
      std::string_view rest = fields;
      while (!rest.empty()) numbers.push_back(option_number(option, name, take_until(rest, ':')));
      if (numbers.size() != N || fields.ends_with(':')) refuse_form(option, name + '=' + fields);
      found.push_back({name, {}});
      std::copy(numbers.begin(), numbers.end(), found.back().second.begin());
    }
    return found;
  }

  /// A file is read anew each time. Without the option, the table is empty.
  Table operator[](const Option<Table>& option) const {
    if (!has(option)) return {};
    return in_memory(option) ? tables_.at(&option) : read_csv(text(option), csv_options());
  }

  /// How the files that were given are to be read.
  CsvOptions csv_options() const {
    const std::string mark = text(option::decimal);
    if (mark.size() > 1) {
      refuse("{} takes . or , but got {}", option::decimal.name(), excerpt(mark));
    }
    return {.decimal = mark.empty() ? '\0' : mark[0]};
  }

  /// The constants that R or Python gave, by name.
  std::map<std::string, Table> constant_tables;

 private:
  /// A round number that std::int64_t holds.
  static constexpr double largest_count = 1e18;

  double number(const OptionInfo& option) const {
    if (has(option)) return option_number(option.name(), text(option));
    POMP_ASSERT(option.usual != nullptr);
    return option.usual();
  }

  /// A whole number, which may be written as 1e6.
  std::int64_t count(const OptionInfo& option) const {
    const double value = number(option);
    if (value != std::floor(value)) {
      refuse("{}: {} is not a whole number", option.name(), excerpt(text(option)));
    }
    if (std::abs(value) > largest_count) {
      refuse("{}: {} is too large", option.name(), excerpt(text(option)));
    }
    return static_cast<std::int64_t>(value);
  }

  std::map<const OptionInfo*, Names> values_;
  std::map<const OptionInfo*, Table> tables_;
  std::set<const OptionInfo*> defaults_;
  std::set<const OptionInfo*> implied_;
};

}  // namespace pomp::detail::inline POMP_ABI
