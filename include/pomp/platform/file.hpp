// Files as the operating system sees them. Failures come back as codes, for the caller to word.
#pragma once

#include <string>

#include <pomp/base/message.hpp>
#include <pomp/platform/posix_file.hpp>
#include <pomp/platform/windows_file.hpp>

namespace pomp::detail {

inline void remove_file(const std::string& path) { remove_file(path.c_str()); }

/// A name beside `path` that no file has, for keeping what is about to be replaced.
[[gnu::cold]] inline std::string spare_name(const std::string& path) {
  std::string name = path + ".old";
  for (int number = 2; exists(name); ++number) name = message("{}.old{}", path, number);
  return name;
}

}  // namespace pomp::detail
