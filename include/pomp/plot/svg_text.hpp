// Text in SVG: escaping it, guessing its width, and the elements that hold it and the picture.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <string>
#include <string_view>

#include <pomp/plot/fmt.hpp>

namespace pomp::detail {

/// Whether this byte of UTF-8 is part of a character that began earlier.
constexpr bool continues_utf8(char c) { return (static_cast<unsigned char>(c) & 0xc0U) == 0x80; }

/// Bytes in the first character of `text`; 0 if that is invalid UTF-8, a control character, or
/// forbidden in XML.
inline std::size_t printable_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return lead >= 0x20 && lead != 0x7f ? 1 : 0;
  if (lead < 0xc0 || lead > 0xf4) return 0;
  std::size_t length = 2;
  if (lead >= 0xe0) length = 3;
  if (lead >= 0xf0) length = 4;
  if (text.size() < length) return 0;
  std::uint32_t code = lead & (0x7fU >> length);
  for (const char c : text.substr(1, length - 1)) {
    if (!continues_utf8(c)) return 0;
    code = code << 6U | (static_cast<unsigned char>(c) & 0x3fU);
  }
  // The least code that needs two, three and four bytes. The first also skips the control
  // characters from 0x80 to 0x9f.
  constexpr std::array<std::uint32_t, 3> least{0xa0, 0x800, 0x10000};
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  const bool in_range = code >= least[length - 2] && code <= 0x10ffff;
  const bool forbidden = surrogate || code == 0xfffe || code == 0xffff;
  return in_range && !forbidden ? length : 0;
}

/// Any bytes as XML text, cut with an ellipsis if they make more than `most` characters.
inline std::string xml_text(std::string_view text, std::size_t most = std::string_view::npos) {
  constexpr const char* ellipsis = "&#8230;";
  constexpr const char* replacement_character = "&#65533;";
  std::string escaped;
  for (std::size_t characters = 1; !text.empty(); ++characters) {
    const std::size_t length = printable_length(text);
    const std::size_t used = std::max<std::size_t>(length, 1);
    if (characters >= most && text.size() > used) return escaped + ellipsis;
    switch (text.front()) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      case '\t':
      case '\n':
      case '\r':
        escaped += ' ';
        break;
      default:
        escaped += length == 0 ? replacement_character : text.substr(0, length);
    }
    text.remove_prefix(used);
  }
  return escaped;
}

/// The viewer picks the font, so widths are estimates, taken from a wide one.
inline constexpr double character_width_per_size = 0.6;

/// About how many pixels wide the text is, at this font size.
inline double text_width(std::string_view text, double size) {
  const auto characters =
      std::ssize(text) - std::count_if(text.begin(), text.end(), continues_utf8);
  return character_width_per_size * size * static_cast<double>(characters);
}

/// How a piece of text is set.
struct TextStyle {
  double size = 12;
  std::string_view anchor = "middle";
  double room = 1000;  ///< In pixels; longer text is cut.
  bool bold = false;
  bool upright = false;  ///< Turned to read from bottom to top.
};

/// A text element whose baseline is at y; nothing for empty text.
inline std::string svg_text(double x, double y, std::string_view text, const TextStyle& style) {
  if (text.empty()) return {};
  const auto most = static_cast<std::size_t>(style.room / (character_width_per_size * style.size));
  const char* const weight = style.bold ? " font-weight=\"bold\"" : "";
  const std::string turn =
      style.upright ? fmt::format(" transform=\"rotate(-90 {:.1f} {:.1f})\"", x, y) : "";
  return fmt::format(
      "<text x=\"{:.1f}\" y=\"{:.1f}\" font-size=\"{}\" text-anchor=\"{}\"{}{}>{}</text>\n", x, y,
      style.size, style.anchor, weight, turn, xml_text(text, most));
}

/// A whole SVG file: the body on a white ground.
inline std::string svg_document(double width, double height, std::string_view title,
                                std::string_view body) {
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" "
      "viewBox=\"0 0 {0} {1}\" role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" "
      "fill=\"#222222\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n"
      "<title>{2}</title>\n"
      "<rect width=\"{0}\" height=\"{1}\" fill=\"#ffffff\"/>\n"
      "{3}</svg>\n",
      width, height, xml_text(title), body);
}

}  // namespace pomp::detail
