// Turning the bytes of a file into UTF-8, from the encodings in which spreadsheets save text.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include <pomp/base/message.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

[[gnu::cold, gnu::noinline]] inline void append_utf8(std::string& text, char32_t code) {
  constexpr char32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
  const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(lead[following] | code >> (6 * following));
  for (int i = following - 1; i >= 0; --i) {
    text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
  }
}

/// Checks only the shape of each sequence, which is enough to tell UTF-8 from a code page.
[[gnu::cold]] inline bool looks_like_utf8(std::string_view bytes) {
  int owed = 0;  // The continuation bytes that must come next.
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    const bool continues = (byte & 0xC0) == 0x80;
    const bool never_in_utf8 = byte == 0xC0 || byte == 0xC1 || byte > 0xF4;
    if (continues != (owed > 0) || never_in_utf8) return false;
    owed = owed > 0 ? owed - 1 : (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0);
  }
  return owed == 0;
}

[[gnu::cold]] inline std::string from_windows_1252(std::string_view bytes) {
  // The code page differs from Unicode only from 0x80 to 0x9F.
  static constexpr char16_t differing[] = {
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  std::string text;
  for (const char c : bytes) {
    const char16_t byte = static_cast<unsigned char>(c);
    append_utf8(text, byte >= 0x80 && byte < 0xA0 ? differing[byte - 0x80] : byte);
  }
  return text;
}

[[gnu::cold]] inline std::string from_utf16(std::string_view bytes, bool big_endian) {
  constexpr char32_t replacement_character = 0xFFFD;
  const auto code_unit = [&](std::size_t at) -> char32_t {
    if (at + 1 >= bytes.size()) return 0;
    const char32_t first = static_cast<unsigned char>(bytes[at]);
    const char32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    char32_t code = code_unit(at);
    const bool starts_surrogate_pair =
        (code & 0xFC00) == 0xD800 && (code_unit(at + 2) & 0xFC00) == 0xDC00;
    if (starts_surrogate_pair) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10 | (code_unit(at) & 0x3FF));
    }
    const bool lone_surrogate = (code & ~char32_t{0x7FF}) == 0xD800;
    append_utf8(text, lone_surrogate ? replacement_character : code);
  }
  return text;
}

/// Refuses the formats that are often mistaken for CSV, which their first bytes give away.
[[gnu::cold]] inline void refuse_packed_formats(std::string_view bytes, std::string_view source) {
  constexpr std::string_view zip = "PK\x03\x04";  // An .xlsx or .ods file is one too.
  constexpr std::string_view xls = "\xD0\xCF\x11\xE0";
  if (bytes.starts_with(zip) || bytes.starts_with(xls)) {
    refuse("{} is a spreadsheet or a zip archive; save the table as CSV", source);
  }
  constexpr std::string_view gzip = "\x1F\x8B";
  const bool is_bzip2 = bytes.size() > 3 && bytes.starts_with("BZh") && is_digit(bytes[3]);
  constexpr std::string_view xz = "\xFD\x37\x7A\x58\x5A";
  constexpr std::string_view zstd = "\x28\xB5\x2F\xFD";
  if (bytes.starts_with(gzip) || is_bzip2 || bytes.starts_with(xz) || bytes.starts_with(zstd)) {
    refuse("{} is compressed, and only one layer of gzip is read; unpack it", source);
  }
}

/// `bytes` as UTF-8 without a byte-order mark. Where they need converting, the result lives in
/// `storage`.
[[gnu::cold]] inline std::string_view decode_text(std::string_view bytes, std::string& storage,
                                                  std::string_view source) {
  refuse_packed_formats(bytes, source);

  constexpr std::string_view little_endian_mark = "\xFF\xFE";
  constexpr std::string_view big_endian_mark = "\xFE\xFF";
  constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
  // UTF-16 without a mark shows in the zero byte that goes with each of its first two letters.
  const auto zeros_at = [bytes](std::size_t at) {
    return bytes.size() >= 4 && bytes[at] == 0 && bytes[at + 2] == 0;
  };
  std::string_view text = bytes;
  if (consume(text, little_endian_mark) || zeros_at(1)) {
    storage = from_utf16(text, /*big_endian=*/false);
    text = storage;
  } else if (consume(text, big_endian_mark) || zeros_at(0)) {
    storage = from_utf16(text, /*big_endian=*/true);
    text = storage;
  } else if (!consume(text, utf8_mark) && !looks_like_utf8(text)) {
    storage = from_windows_1252(text);
    text = storage;
  }
  if (text.find('\0') != text.npos) {
    refuse(
        "{} is not text in UTF-8, UTF-16 or Windows-1252: it holds zero bytes; "
        "save the table as CSV",
        source);
  }
  constexpr std::string_view dos_end_of_file = "\x1A";
  return text.ends_with(dos_end_of_file) ? text.substr(0, text.size() - 1) : text;
}

}  // namespace pomp::detail
