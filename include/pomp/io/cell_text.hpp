#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/base/names.hpp>
#include <string>
#include <string_view>

namespace pomp::detail {

inline constexpr std::string_view no_break_space = "\xC2\xA0";

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Removes `prefix` from the front of `text`, if it is there.
constexpr bool consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

/// Removes the text up to the next `separator`, and returns it.
constexpr std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view taken = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), taken.size() + 1));
  return taken;
}

constexpr std::string_view trim(std::string_view text) {
  while (consume(text, " ") || consume(text, "\t") || consume(text, no_break_space)) continue;
  while (text.ends_with(' ') || text.ends_with('\t') || text.ends_with(no_break_space)) {
    text.remove_suffix(text.ends_with(no_break_space) ? no_break_space.size() : 1);
  }
  return text;
}

/// Whether `text` is among the space-separated `words`, in any letter case.
[[gnu::noinline]] inline bool is_one_of(std::string_view text, std::string_view words) {
  while (!words.empty()) {
    const std::string_view word = words.substr(0, words.find(' '));
    if (equal_ignoring_case(text, word)) return true;
    words.remove_prefix(std::min(words.size(), word.size() + 1));
  }
  return false;
}

/// Whether `text` holds one of the space-separated `words`, in any letter case.
[[gnu::cold]] inline bool has_any_of(std::string_view text, std::string_view words) {
  while (!words.empty()) {
    const std::string_view word = take_until(words, ' ');
    for (std::size_t at = 0; at + word.size() <= text.size(); ++at) {
      if (equal_ignoring_case(text.substr(at, word.size()), word)) return true;
    }
  }
  return false;
}

/// A dash is not among the spellings: in surveillance tables and spreadsheets it often means zero.
inline bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  return !is_digit(cell[0]) && is_one_of(cell, "NA NaN -NaN N/A n.a. #N/A #NA <NA> NaT null none nil missing . ?");
}

inline bool is_time_name(std::string_view name) {
  return is_one_of(name, "time times t date dates day days week weeks biweek month months year years hour hours");
}

/// A user's text in quotes, cut short and without control characters, so that it is safe on a terminal.
[[gnu::cold, gnu::noinline]] inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = "'";
  for (const char c : text.substr(0, length)) shown += static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? ' ' : c;
  return shown += length < text.size() ? "...'" : "'";
}

/// An excerpt that can be pasted into a command line.
[[gnu::cold]] inline std::string shell_word(std::string_view text) {
  std::string shown = excerpt(text);
  const std::string bare = shown.substr(1, shown.size() - 2);
  if (bare.find('\'') != bare.npos) return '"' + bare + '"';
  return bare.find_first_of(" !\"#$&()*;<>?[\\]`{|}~") == bare.npos ? bare : shown;
}

}  // namespace pomp::detail
