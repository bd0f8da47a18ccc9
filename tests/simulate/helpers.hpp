#pragma once

#include <limits>
#include <pomp/pomp.hpp>
#include <string>
#include <support/csv.hpp>

inline constexpr double na = std::numeric_limits<double>::quiet_NaN();

/// Whether `part` is the columns of `whole` from `first` on, to the last bit.
inline bool is_part_of(const pomp::Simulations& part, const pomp::Simulations& whole, Eigen::Index first) {
  for (const std::string& name : whole.names()) {
    if (part[name] != whole[name].middleCols(first, part.size())) return false;
  }
  return true;
}

inline bool identical(const pomp::Simulations& a, const pomp::Simulations& b) {
  return a.size() == b.size() && is_part_of(a, b, 0);
}

/// The message of the exception, which must be an Expected.
template <class Expected>
std::string message_of(const auto& action) {
  try {
    action();
  } catch (const Expected& error) {
    return error.what();
  }
  return "nothing was thrown";
}
