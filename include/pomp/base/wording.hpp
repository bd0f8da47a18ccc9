// How a message names an option without knowing who will read it.
//
// Inside the library every message is a draft: plain text, in which a `Setting` has left marks. A
// front turns the draft into its own words at the last moment, so that one remedy reads
// `Binding::gaps = "span"` in C++ and `gaps = "span"` in R. The spelling of C++ is here, and those
// of the other fronts are in commands/spellings.hpp.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include <pomp/base/excerpt.hpp>

namespace pomp::detail {

enum class Front : std::uint8_t { cpp, command_line, r, python };

/// What a C++ program gives a setting. A text of the form NAME=VALUE is an entry of a map.
enum class MemberType : char { text = 't', number = 'n', list = 'l', enumerator = 'e' };

/// One place where a draft names a setting.
struct Mention {
  enum class Form : char { name = 'n', turned_on = 'o', set_to = 't', set_like = 'l' };

  Form form;
  MemberType type;
  std::string_view name;
  std::string_view member;
  std::string_view value;
};

/// Control characters, which `excerpt` takes out of any text of the user's.
namespace mark {
inline constexpr char mention = '\x01';
inline constexpr char end_of_field = '\x02';
inline constexpr char command_line_only = '\x03';
inline constexpr char commands_only = '\x04';
inline constexpr char end_of_aside = '\x05';
}  // namespace mark

/// Something that the user can set. base/settings.hpp lists them.
class Setting {
 public:
  /// `name` has hyphens between its words. `member` is what a C++ program sets.
  constexpr Setting(std::string_view name, std::string_view member,
                    MemberType type = MemberType::text)
      : name_(name), member_(member), type_(type) {}

  constexpr std::string_view key() const { return name_; }

  // Each of these gives a piece of a draft.

  std::string name() const { return mention(Mention::Form::name, ""); }
  std::string turned_on() const { return mention(Mention::Form::turned_on, ""); }
  /// With a value to copy, such as "span" or "reports=cases". Each front quotes it.
  std::string set_to(std::string_view value) const { return mention(Mention::Form::set_to, value); }
  /// With a pattern to fill in, such as "NAME=SD".
  std::string set_like(std::string_view pattern) const {
    return mention(Mention::Form::set_like, pattern);
  }

 private:
  [[gnu::cold, gnu::noinline]] std::string mention(Mention::Form form,
                                                   std::string_view value) const {
    std::string draft{mark::mention, static_cast<char>(form), static_cast<char>(type_)};
    for (const std::string_view field : {name_, member_, value}) {
      for (const char c : field) draft += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
      draft += mark::end_of_field;
    }
    return draft;
  }

  std::string_view name_;
  std::string_view member_;
  MemberType type_;
};

/// Words for the command line alone. Its programs are written in C++, so it also tells their
/// authors how to make a flag the default, as in " (or Binding::gaps)".
[[gnu::cold, gnu::noinline]] inline std::string command_line_only(std::string_view draft) {
  return mark::command_line_only + std::string(draft) + mark::end_of_aside;
}

/// Words for every front but C++, about a setting that only the commands have.
[[gnu::cold, gnu::noinline]] inline std::string commands_only(std::string_view draft) {
  return mark::commands_only + std::string(draft) + mark::end_of_aside;
}

/// The text that a reader of `front` gets, with each mention as `spell` gives it.
[[gnu::cold, gnu::noinline]] inline std::string worded(std::string_view draft, Front front,
                                                       std::string (*spell)(const Mention&)) {
  const auto take_field = [&draft] {
    const std::string_view field = draft.substr(0, draft.find(mark::end_of_field));
    draft.remove_prefix(std::min(field.size() + 1, draft.size()));
    return field;
  };
  std::string text;
  bool hidden = false;
  while (!draft.empty()) {
    const char c = draft.front();
    draft.remove_prefix(1);
    if (c == mark::command_line_only) {
      hidden = front != Front::command_line;
    } else if (c == mark::commands_only) {
      hidden = front == Front::cpp;
    } else if (c == mark::end_of_aside) {
      hidden = false;
    } else if (c == mark::mention && draft.size() >= 2) {
      const auto form = static_cast<Mention::Form>(draft[0]);
      const auto type = static_cast<MemberType>(draft[1]);
      draft.remove_prefix(2);
      const Mention mention{form, type, take_field(), take_field(), take_field()};
      if (!hidden) text += spell(mention);
    } else if (!hidden) {
      text += c;
    }
  }
  return text;
}

/// A string literal that C++, R and Python all read.
[[gnu::cold]] inline std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') literal += '\\';
    literal += c;
  }
  return literal += '"';
}

[[gnu::cold]] inline std::string spelled_in_cpp(const Mention& mention) {
  std::string text(mention.member);
  if (mention.form == Mention::Form::turned_on) return text + " = true";
  if (mention.form != Mention::Form::set_to) return text;
  if (mention.type == MemberType::number) return text.append(" = ").append(mention.value);
  if (mention.type == MemberType::enumerator) return text.append("::").append(mention.value);
  if (mention.type == MemberType::list) return text + " = {" + string_literal(mention.value) + "}";
  const std::size_t equals = mention.value.find('=');
  if (equals == mention.value.npos) return text + " = " + string_literal(mention.value);
  return text + " = {{" + string_literal(mention.value.substr(0, equals)) + ", " +
         string_literal(mention.value.substr(equals + 1)) + "}}";
}

/// What turns a draft into the words of one front.
using Reword = std::string (*)(std::string_view draft);

inline std::string in_cpp(std::string_view draft) {
  return worded(draft, Front::cpp, spelled_in_cpp);
}

}  // namespace pomp::detail
