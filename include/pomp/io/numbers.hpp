// Reading numbers from text, both as programs write them and as spreadsheets do in any country.
#pragma once

#include <charconv>
#include <cmath>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>

#include <pomp/io/cell_text.hpp>
#include <pomp/platform/c_locale.hpp>

namespace pomp::detail {

/// Removes a separator of thousands from the front of `text`.
[[gnu::cold]] inline bool consume_group_mark(std::string_view& text, char decimal_mark) {
  constexpr std::string_view narrow_space = "\xE2\x80\xAF";
  constexpr std::string_view thin_space = "\xE2\x80\x89";
  constexpr std::string_view apostrophe = "\xE2\x80\x99";
  for (const std::string_view mark :
       {std::string_view(decimal_mark == '.' ? "," : "."), std::string_view(" "),
        std::string_view("'"), no_break_space, narrow_space, thin_space, apostrophe}) {
    if (consume(text, mark)) return true;
  }
  return false;
}

/// Reads a number as C++ writes it, with a decimal point and nothing around it. Never NaN.
[[gnu::noinline]] inline std::optional<double> parse_plain_number(std::string_view text) {
#ifdef __cpp_lib_to_chars
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || value != value) {
    return std::nullopt;
  }
  return value;
#else
  return parse_by_strtod(text);
#endif
}

/// Whether all of `text` spells a value, as this library writes them: NA is NaN.
template <class T>
bool read_whole(std::string_view text, T& value) {
  if constexpr (std::is_floating_point_v<T>) {
    const std::optional<double> number = text == "NA" ? std::nan("") : parse_plain_number(text);
    value = number.value_or(value);
    return number.has_value();
  } else {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc() && end == text.data() + text.size();
  }
}

/// Reads a number with an explicit sign, a decimal comma or thousands in groups of three.
[[gnu::cold]] inline std::optional<double> parse_styled_number(std::string_view text,
                                                               char decimal_mark) {
  constexpr std::string_view minus_sign = "\xE2\x88\x92";
  constexpr std::size_t longest = 400;  // The largest double has 309 digits.
  if (text.size() >= longest) return std::nullopt;
  char plain[longest];
  std::size_t length = 0;
  const auto copy_digits = [&] {
    std::size_t count = 0;
    while (count < text.size() && is_digit(text[count])) ++count;
    length += text.copy(plain + length, count);
    text.remove_prefix(count);
    return count;
  };

  if (!consume(text, "+") && (consume(text, "-") || consume(text, minus_sign))) {
    plain[length++] = '-';
  }
  if (text.starts_with('-') || text.ends_with(',')) return std::nullopt;
  const bool starts_with_zero = text.starts_with('0');
  const std::size_t first_group = copy_digits();
  while (consume_group_mark(text, decimal_mark)) {
    if (starts_with_zero || first_group == 0 || first_group > 3) return std::nullopt;
    if (copy_digits() != 3) return std::nullopt;
  }
  for (const char c : text) {
    if (c == '.' && decimal_mark != '.') return std::nullopt;
    plain[length++] = c == decimal_mark ? '.' : c;
  }
  return parse_plain_number({plain, length});
}

/// The number that all of `text` spells, whatever the process's locale. Never NaN.
inline std::optional<double> parse_number(std::string_view text, char decimal_mark) {
  if (decimal_mark == '.') {
    if (const auto value = parse_plain_number(text)) return value;
  }
  return parse_styled_number(text, decimal_mark);
}

/// Whether `text` is a number under either decimal mark.
inline bool is_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

/// The decimal mark that `text` proves: '.' for 1.5 or 1,234,567; ',' for 1,5; 0 for 12, 1.234 or a
/// word.
inline char proven_decimal_mark(std::string_view text) {
  if (text.find_first_of(".,") == std::string_view::npos) return 0;
  const bool with_point = parse_number(text, '.').has_value();
  if (with_point == parse_number(text, ',').has_value()) return 0;
  return with_point ? '.' : ',';
}

}  // namespace pomp::detail
