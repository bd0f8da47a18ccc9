#pragma once

#include <sstream>
#include <string>

std::string csv(const auto& result, const auto&... options) {
  std::ostringstream out;
  result.write_csv(out, options...);
  return out.str();
}
