// Makes a program's words and standard streams the same on every system: UTF-8, with lines that end
// in a line feed. Only the command line uses this, since a library must leave its host's alone.
#pragma once

#include <string>
#include <vector>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include <pomp/platform/windows_calls.hpp>
#endif

namespace pomp::detail {

#ifdef _WIN32

/// main() gets its words in the user's code page, which loses the characters that it lacks. So if
/// these are the process's own, they are read again from the system.
inline std::vector<std::string> words_in_utf8(int argc, const char* const* argv) {
  std::vector<std::string> words(argv, argv + argc);
  if (!std::equal(words.begin(), words.end(), __argv, __argv + __argc)) return words;
  int count = 0;
  wchar_t** const wide = windows::split_command_line(windows::command_line(), &count);
  if (wide != nullptr && count == argc) {
    std::transform(wide, wide + count, words.begin(), windows::narrow);
  }
  windows::free_local(static_cast<void*>(wide));
  return words;
}

/// While this lasts, the console shows UTF-8 and heeds the codes that redraw a line.
class PlainConsole {
 public:
  PlainConsole() {
    constexpr windows::Word terminal_codes = 4;
    ::_setmode(::_fileno(stdout), _O_BINARY);
    ::_setmode(::_fileno(stderr), _O_BINARY);
    windows::set_console_code_page(windows::utf8);
    if (windows::get_console_mode(errors_, &mode_) != 0) {
      windows::set_console_mode(errors_, mode_ | terminal_codes);
    }
  }
  PlainConsole(const PlainConsole&) = delete;
  PlainConsole& operator=(const PlainConsole&) = delete;

  ~PlainConsole() {
    std::fflush(nullptr);
    windows::set_console_code_page(code_page_);
    if (mode_ != 0) windows::set_console_mode(errors_, mode_);
  }

 private:
  windows::Handle errors_ = windows::standard_handle(windows::standard_error);
  windows::Word code_page_ = windows::console_code_page();
  windows::Word mode_ = 0;
};

#else

inline std::vector<std::string> words_in_utf8(int argc, const char* const* argv) {
  return {argv, argv + argc};
}

class PlainConsole {};

#endif

}  // namespace pomp::detail
