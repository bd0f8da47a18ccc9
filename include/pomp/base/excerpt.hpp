// A user's text, made safe to quote in a message.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>

namespace pomp::detail {

/// A user's text in quotes, cut short and without control characters, so that it is safe on a
/// terminal.
[[gnu::cold, gnu::noinline]] inline std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::size_t length = std::min(text.size(), longest);
  // The cut moves back to the start of a character, past any continuation bytes of UTF-8.
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = "'";
  for (const char c : text.substr(0, length)) {
    const bool is_control = static_cast<unsigned char>(c) < ' ' || c == '\x7F';
    shown += is_control ? ' ' : c;
  }
  shown += length < text.size() ? "...'" : "'";
  return shown;
}

/// An excerpt that can be pasted into a command line.
[[gnu::cold]] inline std::string shell_word(std::string_view text) {
  std::string shown = excerpt(text);
  const std::string bare = shown.substr(1, shown.size() - 2);
  if (bare.find('\'') != bare.npos) return '"' + bare + '"';
  return bare.find_first_of(" !\"#$&()*;<>?[\\]`{|}~") == bare.npos ? bare : shown;
}

}  // namespace pomp::detail
