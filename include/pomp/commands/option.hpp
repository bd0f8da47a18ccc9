// What an option of a command is: a description that the fronts go through, and a type of value.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/base/names.hpp>
#include <pomp/base/wording.hpp>
#include <pomp/data/table.hpp>
#include <pomp/simd/abi.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Each NAME=VALUE, in the order in which they were given.
using NamedTexts = std::vector<std::pair<std::string, std::string>>;

/// Each NAME=A:B:..., with N numbers.
template <std::size_t N>
using NamedNumbers = std::vector<std::pair<std::string, std::array<double, N>>>;

enum class OptionKind : std::uint8_t {
  flag,
  value,
  /// May be given more than once.
  list,
  /// A table, or the name of its file.
  table,
  /// Asks for a second table, and on the command line names its file.
  second_table
};

/// How one value is written as text. R and Python join their vectors and mappings by this.
struct ValueSyntax {
  /// What follows a label, as in NAME=SD; 0 if values have no labels.
  char after_label = 0;
  /// What parts the fields of a value, as in LO:HI; 0 if there is only one.
  char between_fields = 0;
  /// Whether a plain vector is one value, with commas between its elements.
  bool gathers_vector = false;
  bool is_numeric = false;
  /// Whether nothing need follow the label.
  bool may_be_empty = false;
};

/// An option without the type of its value. As a Setting, it can be mentioned in a draft.
struct OptionInfo : Setting {
  OptionKind kind;
  ValueSyntax syntax;
  /// What a value looks like, for people to read.
  std::string_view form;
  std::string_view help;
  /// Another option, whose name ends the help.
  const OptionInfo* named_in_help = nullptr;
  /// Gives the number that holds when none is given. Null if the program or the data decide.
  double (*usual)() = nullptr;
  const OptionInfo* excludes = nullptr;
  bool is_required = false;
};

using OptionList = std::vector<const OptionInfo*>;

template <class Value>
constexpr OptionKind kind_for = OptionKind::value;
template <>
inline constexpr OptionKind kind_for<bool> = OptionKind::flag;
template <>
inline constexpr OptionKind kind_for<Table> = OptionKind::table;
template <class Element>
constexpr OptionKind kind_for<std::vector<Element>> = OptionKind::list;

template <class Value>
constexpr ValueSyntax syntax_for{.is_numeric = std::is_arithmetic_v<Value>};
template <class Value>
constexpr ValueSyntax syntax_for<std::optional<Value>> = syntax_for<Value>;
template <>
inline constexpr ValueSyntax syntax_for<NamedTexts>{.after_label = '='};
template <std::size_t N>
constexpr ValueSyntax syntax_for<NamedNumbers<N>>{
    .after_label = '=', .between_fields = N > 1 ? ':' : '\0', .is_numeric = true};

/// An option for which Arguments gives a `Value`. A plain number has a default or is required, and
/// any other number is a std::optional. Each member gives a changed copy, for a declaration.
template <class Value>
struct Option : OptionInfo {
  /// One that the library's own messages may mention.
  constexpr Option(const Setting& setting, std::string_view looks_like, std::string_view about)
      : OptionInfo{setting, kind_for<Value>, syntax_for<Value>, looks_like, about} {}
  /// One that only the commands know.
  constexpr Option(std::string_view name, std::string_view looks_like, std::string_view about)
      : Option(Setting(name, name), looks_like, about) {}

  /// Takes the default from a member of one of the library's structs of options.
  template <auto Member>
  constexpr Option by_default_as() const {
    return with(&OptionInfo::usual, default_of<Member>);
  }
  template <std::int64_t Count>
  constexpr Option by_default() const {
    return with(&OptionInfo::usual, constant<Count>);
  }

  constexpr Option required() const { return with(&OptionInfo::is_required, true); }
  constexpr Option excluding(const OptionInfo& other) const {
    return with(&OptionInfo::excludes, &other);
  }
  constexpr Option with_help_naming(const OptionInfo& other) const {
    return with(&OptionInfo::named_in_help, &other);
  }
  /// These two say what the type of the value does not.
  constexpr Option of_kind(OptionKind other) const { return with(&OptionInfo::kind, other); }
  constexpr Option written(ValueSyntax how) const { return with(&OptionInfo::syntax, how); }

 private:
  template <class Field>
  constexpr Option with(Field OptionInfo::*field, std::type_identity_t<Field> value) const {
    Option changed = *this;
    changed.*field = value;
    return changed;
  }

  template <class Options>
  static Value value_in_defaults(Value Options::*member) {
    return Options{}.*member;
  }
  template <auto Member>
  static double default_of() {
    return static_cast<double>(value_in_defaults(Member));
  }
  template <std::int64_t Count>
  static double constant() {
    return Count;
  }
};

/// An option that takes no value.
template <class Name>
constexpr Option<bool> flag_option(const Name& name, std::string_view help) {
  return {name, "", help};
}

}  // namespace pomp::detail::inline POMP_ABI
