// Reading a number with the C library, whatever locale the process or its host has chosen.
#pragma once

#include <cerrno>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

#ifdef __APPLE__
#include <xlocale.h>
#endif

namespace pomp::detail {

/// As std::from_chars, which libc++ lacks for doubles before its version 20. Never NaN.
inline std::optional<double> parse_by_strtod(std::string_view text) {
  // Unlike from_chars, strtod would take a plus sign, hexadecimal digits and leading blanks.
  if (text.empty() || text[0] == '+' || text.find_first_of("xX \t\n\v\f\r") != text.npos) {
    return std::nullopt;
  }
  static const locale_t plain = ::newlocale(LC_ALL_MASK, "C", nullptr);
  const std::string whole(text);
  char* end = nullptr;
  errno = 0;
  const double value = ::strtod_l(whole.c_str(), &end, plain);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));
  if (out_of_range || end != whole.c_str() + whole.size() || value != value) return std::nullopt;
  return value;
}

}  // namespace pomp::detail
