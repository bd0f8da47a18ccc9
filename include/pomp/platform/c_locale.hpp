// Reading a number with the C library, whatever locale the process or its host has chosen.
#pragma once

#include <cerrno>
#include <charconv>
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

inline double strtod_in_c_locale(const char* text, char** end) {
#ifdef _WIN32
  // MinGW's g++ has std::from_chars, whose reading is exact, unlike that of the system's library.
  double value = 0;
  const std::string_view whole = text;
  const auto [stop, error] = std::from_chars(text, text + whole.size(), value);
  *end = const_cast<char*>(error == std::errc() ? stop : text);
  return value;
#else
  static const locale_t plain = ::newlocale(LC_ALL_MASK, "C", nullptr);
  return ::strtod_l(text, end, plain);
#endif
}

/// As std::from_chars, which libc++ lacks for doubles before its version 20. Never NaN.
inline std::optional<double> parse_by_strtod(std::string_view text) {
  // Unlike from_chars, strtod would take a plus sign, hexadecimal digits and leading blanks.
  if (text.empty() || text[0] == '+' || text.find_first_of("xX \t\n\v\f\r") != text.npos) {
    return std::nullopt;
  }
  const std::string whole(text);
  char* end = nullptr;
  errno = 0;
  const double value = strtod_in_c_locale(whole.c_str(), &end);
  const bool out_of_range = errno == ERANGE && (value == 0 || std::isinf(value));
  if (out_of_range || end != whole.c_str() + whole.size() || value != value) return std::nullopt;
  return value;
}

}  // namespace pomp::detail
