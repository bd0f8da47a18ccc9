// Between a file's name, which the library holds in UTF-8, and a std::filesystem::path.
#pragma once

#include <algorithm>
#include <filesystem>
#include <string>

#include <pomp/platform/windows_calls.hpp>

namespace pomp::detail {

#ifdef _WIN32

inline std::filesystem::path path_named(const std::string& name) { return windows::wide(name); }

/// Before version 12.3, g++ makes a path from text by widening each byte. That is undone here.
inline std::string file_name(const std::filesystem::path& path) {
  static const bool widens_bytes = std::filesystem::path("\xC3\xA9").native().size() == 2;
  const std::wstring& units = path.native();
  const auto is_byte = [](wchar_t unit) { return unit <= 0xFF; };
  if (widens_bytes && std::all_of(units.begin(), units.end(), is_byte)) {
    const std::string bytes(units.begin(), units.end());
    const bool is_utf8 = windows::narrow(windows::wide(bytes)) == bytes;
    if (is_utf8) return bytes;
  }
  return windows::narrow(units);
}

#else

inline std::filesystem::path path_named(const std::string& name) { return name; }
inline std::string file_name(const std::filesystem::path& path) { return path.string(); }

#endif

}  // namespace pomp::detail
