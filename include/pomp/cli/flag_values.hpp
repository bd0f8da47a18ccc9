#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <pomp/data/cell_text.hpp>
#include <pomp/data/numbers.hpp>
#include <pomp/simd/abi.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Flags arrive as text and are read here, so that every bad value gets the same kind of message.
namespace pomp::detail::inline POMP_ABI {

/// A finite number, or a fraction such as 1/7.
inline double flag_number(std::string_view flag, std::string_view text) {
  const std::size_t slash = text.find('/');
  const auto top =
      parse_plain_number(text.substr(text.starts_with('+') ? 1 : 0, slash - (text.starts_with('+') ? 1 : 0)));
  const auto bottom = slash == text.npos ? 1.0 : parse_plain_number(text.substr(slash + 1));
  if (!top || !bottom || !std::isfinite(*top / *bottom)) refuse("{}: {} is not a finite number", flag, excerpt(text));
  return *top / *bottom;
}

/// A whole number, which may be written as 1e6.
inline std::int64_t flag_count(std::string_view flag, std::string_view text) {
  const double value = flag_number(flag, text);
  if (value != std::floor(value)) refuse("{}: {} is not a whole number", flag, excerpt(text));
  if (std::abs(value) > 1e18) refuse("{}: {} is too large", flag, excerpt(text));
  return static_cast<std::int64_t>(value);
}

inline std::uint64_t flag_seed(std::string_view text) {
  std::uint64_t seed = 0;
  if (!read_whole(text, seed)) refuse("--seed: {} is not a whole number from 0 to 2^64 - 1", excerpt(text));
  return seed;
}

/// NAME=VALUE, where `form` shows what is wanted.
inline std::pair<std::string, std::string> flag_pair(std::string_view flag, std::string_view form,
                                                     const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals >= text.size() - 1) refuse("{} takes {}, but got {}", flag, form, excerpt(text));
  return {text.substr(0, equals), text.substr(equals + 1)};
}

/// NAME=A:B:..., with `count` numbers.
inline std::pair<std::string, std::vector<double>> flag_numbers(std::string_view flag, std::string_view form,
                                                                const std::string& text, std::size_t count) {
  const auto [name, values] = flag_pair(flag, form, text);
  std::vector<double> numbers;
  for (std::string_view rest = values; !rest.empty();)
    numbers.push_back(flag_number(message("{} {}", flag, name), take_until(rest, ':')));
  if (numbers.size() != count || values.ends_with(':')) refuse("{} takes {}, but got {}", flag, form, excerpt(text));
  return {name, numbers};
}

}  // namespace pomp::detail::inline POMP_ABI
