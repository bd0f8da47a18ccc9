// Small tools for taking the text of a cell apart, and the words that have a meaning in one.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

#include <pomp/base/excerpt.hpp>
#include <pomp/base/names.hpp>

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

/// `text` without spaces, tabs and no-break spaces at either end.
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
    if (equal_ignoring_case(text, take_until(words, ' '))) return true;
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

/// Whether a cell spells a missing value. A dash does not: in surveillance tables and spreadsheets
/// it often means zero.
inline bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  return !is_digit(cell[0]) &&
         is_one_of(cell, "NA NaN -NaN N/A n.a. #N/A #NA <NA> NaT null none nil missing . ?");
}

/// A hyphen or two, an en dash or an em dash.
inline bool is_dash(std::string_view cell) {
  return is_one_of(cell, "- -- \xE2\x80\x93 \xE2\x80\x94");
}

/// Whether a column of this name is likely to hold the times.
inline bool is_time_name(std::string_view name) {
  return is_one_of(
      name,
      "time times t date dates day days week weeks biweek month months year years hour hours");
}

}  // namespace pomp::detail
