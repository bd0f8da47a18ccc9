// Building the text of a message from a pattern and values, and refusing input with one.
//
// Messages do without fmt, which would add half to the time that a small model takes to compile.
#pragma once

#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include <pomp/base/assert.hpp>
#include <pomp/base/error.hpp>
#include <pomp/base/linkage.hpp>
#include <pomp/base/settings.hpp>

namespace pomp::detail {

/// A value to put into a message.
class Piece {
 public:
  Piece(std::string_view text) : text_(text) {}
  Piece(const std::string& text) : text_(text) {}
  Piece(const char* text) : text_(text) {}
  Piece(const char& letter) : text_(&letter, 1) {}
  Piece(double number) : kind_(Kind::real), real_(number) {}
  template <std::integral T>
  Piece(T number)
      : kind_(std::is_signed_v<T> ? Kind::whole : Kind::natural),
        whole_(static_cast<unsigned long long>(number)) {}

  /// With 0 digits, a double takes as many as tell it from its neighbours.
  void append_to(std::string& text, int digits) const {
    char buffer[40];  // Room for any double with its sign, point and exponent.
    char* const end = buffer + sizeof buffer;
    if (kind_ == Kind::text) {
      text += text_;
    } else if (kind_ == Kind::whole) {
      text.append(buffer, std::to_chars(buffer, end, static_cast<long long>(whole_)).ptr);
    } else if (kind_ == Kind::natural) {
      text.append(buffer, std::to_chars(buffer, end, whole_).ptr);
    } else if (std::isnan(real_)) {
      text += "NaN";
    } else if (digits > 0) {
      text.append(buffer,
                  std::to_chars(buffer, end, real_, std::chars_format::general, digits).ptr);
    } else {
      // Between these sizes Python, too, writes a number without an exponent.
      const bool moderate = real_ == 0 || (std::abs(real_) >= 1e-4 && std::abs(real_) < 1e16);
      const auto form = moderate ? std::chars_format::fixed : std::chars_format::scientific;
      text.append(buffer, std::to_chars(buffer, end, real_, form).ptr);
    }
  }

 private:
  enum class Kind : char { text, whole, natural, real };

  Kind kind_ = Kind::text;
  std::string_view text_;
  double real_ = 0;
  unsigned long long whole_ = 0;
};

/// Text with N places: {} for any value, or {:.3} for a double to 3 digits. Another count does not
/// compile.
template <std::size_t N>
struct Wording {
  consteval Wording(const char* given) : text(given) {
    std::size_t places = 0;
    for (const char* c = given; *c != 0; ++c) places += *c == '{' ? 1 : 0;
    if (places != N) throw "a message needs one {} for each value";
  }

  const char* text;
};

/// The wording with a piece in each of its places.
[[gnu::cold, gnu::noinline]] inline std::string fill_in(const char* wording,
                                                        std::initializer_list<Piece> pieces) {
  std::string text;
  const char* at = wording;
  for (const Piece& piece : pieces) {
    for (; *at != '{'; ++at) text += *at;
    int digits = 0;
    for (++at; *at != '}'; ++at) {
      if (*at != ':' && *at != '.') digits = 10 * digits + (*at - '0');
    }
    ++at;
    piece.append_to(text, digits);
  }
  text += at;
  return text;
}

/// message("{} has {} rows", name, count)
template <class... Values>
std::string message(Wording<sizeof...(Values)> wording, const Values&... values) {
  return fill_in(wording.text, {values...});
}

/// Not a template, so that each refusal adds only a call to the code around it.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_refusal(
    const char* wording, std::initializer_list<Piece> pieces) {
  throw InputError(fill_in(wording, pieces));
}

/// Throws an InputError with this message.
template <class... Values>
[[noreturn]] void refuse(Wording<sizeof...(Values)> wording, const Values&... values) {
  throw_refusal(wording.text, {values...});
}

}  // namespace pomp::detail
