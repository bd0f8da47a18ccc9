// Writing numbers and text as cells of a CSV file. Counts are most of a simulation's output, so
// they have a quick way of their own.
#pragma once

#include <bit>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace pomp::detail {

/// The room that write_number needs. It may overwrite bytes past the end it returns, but never more
/// than this in all.
inline constexpr std::size_t max_number_chars = 32;

/// Every whole number up to this one is a double.
inline constexpr double largest_exact_count = 0x1p53;

/// Writes n < 10^8. All digits are made at once in one word, as a branch on their number would be
/// mispredicted.
inline char* write_eight_digits(char* out, std::uint64_t n) {
  // Each step halves the fields of the word, with the earlier digits in the lower half.
  // x * 10486 >> 20 is x / 100 for x < 10^4, and x * 103 >> 10 is x / 10 for x < 100.
  const std::uint64_t fours = n / 10000 | (n % 10000) << 32;
  const std::uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007F;
  const std::uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000F;
  const std::uint64_t digits = tens | (twos - 10 * tens) << 8;
  // The last digit is written even if it is 0.
  const int leading_zeros = std::countr_zero(digits | std::uint64_t{1} << 56) / 8;
  constexpr std::uint64_t eight_ascii_zeros = 0x3030303030303030;
  const std::uint64_t text = (digits | eight_ascii_zeros) >> (8 * leading_zeros);
  std::memcpy(out, &text, sizeof text);
  return out + 8 - leading_zeros;
}

/// The general case of write_number.
[[gnu::noinline]] inline char* write_any_number(char* out, double value) {
  char* const end = out + max_number_chars;
  if (!std::isfinite(value)) {
    const std::string_view infinite = value > 0 ? "Inf" : "-Inf";
    const std::string_view word = std::isnan(value) ? "NA" : infinite;
    return out + word.copy(out, word.size());
  }
  // Written in full, such a number could overflow the integer type that pandas would choose for it.
  if (std::abs(value) > largest_exact_count) {
    return std::to_chars(out, end, value, std::chars_format::scientific).ptr;
  }
  const auto whole = static_cast<std::int64_t>(value);
  if (static_cast<double>(whole) == value) return std::to_chars(out, end, whole).ptr;
  return std::to_chars(out, end, value).ptr;
}

/// Writes the shortest text that reads back as `value`, and returns its end. Counts have no point
/// or exponent.
inline char* write_number(char* out, double value) {
  if (std::endian::native == std::endian::little && value >= 0 && value < 1e8) {
    const auto whole = static_cast<std::int32_t>(value);
    if (whole == value) return write_eight_digits(out, static_cast<std::uint64_t>(whole));
  }
  return write_any_number(out, value);
}

inline std::string number_text(double value) {
  char text[max_number_chars];
  return {text, write_number(text, value)};
}

/// `text` as one CSV cell. What a spreadsheet would run as a formula gets a leading apostrophe.
[[gnu::cold]] inline std::string csv_text(std::string_view text) {
  constexpr auto none = std::string_view::npos;
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool is_formula = first != none && std::string_view("=+-@").find(text[first]) != none;
  if (!is_formula && !text.empty() && text.find_first_of(",;|\"#` \t\r\n") == none) {
    return std::string(text);
  }
  std::string cell = is_formula ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  cell += '"';
  return cell;
}

}  // namespace pomp::detail
