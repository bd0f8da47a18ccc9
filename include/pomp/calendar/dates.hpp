// Reads dates and times of day, in the forms that docs/surveillance.md lists.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include <pomp/calendar/civil.hpp>
#include <pomp/io/cell_text.hpp>

namespace pomp::detail {

/// How to read a date such as 02/03/2024.
enum class DateOrder { day_first, month_first };

/// Digits are taken for a year only in this range, so that other numbers rarely pass for dates.
inline constexpr int earliest_likely_year = 1500;
inline constexpr int latest_likely_year = 2199;

constexpr bool is_likely_year(int year) {
  return year >= earliest_likely_year && year <= latest_likely_year;
}

/// A run of digits, or an English month's name, which has the month's number and no digits.
struct DateField {
  int value = 0;
  int digits = 0;

  bool is_day_or_month() const { return digits == 1 || digits == 2; }
  bool is_month_name() const { return digits == 0 && value > 0; }
};

/// The number of the month whose name starts with this word of three letters or more, or 0.
[[gnu::cold]] inline int month_named(std::string_view word) {
  static constexpr std::string_view months[] = {"january",   "february", "march",    "april",
                                                "may",       "june",     "july",     "august",
                                                "september", "october",  "november", "december"};
  if (word.size() < 3) return 0;
  for (int month = 0; month < 12; ++month) {
    if (equal_ignoring_case(word, months[month].substr(0, word.size()))) return month + 1;
  }
  return 0;
}

/// Removes the digits, or else the letters, from the front of `text`.
[[gnu::cold, gnu::noinline]] inline DateField consume_date_field(std::string_view& text) {
  constexpr int most_digits = 9;  // More could overflow an int.
  DateField field;
  while (!text.empty() && is_digit(text[0]) && field.digits < most_digits) {
    field.value = 10 * field.value + (text[0] - '0');
    ++field.digits;
    text.remove_prefix(1);
  }
  if (field.digits > 0) return field;

  const auto is_letter = [](char c) { return lower_ascii(c) >= 'a' && lower_ascii(c) <= 'z'; };
  std::size_t letters = 0;
  while (letters < text.size() && is_letter(text[letters])) ++letters;
  field.value = month_named(text.substr(0, letters));
  text.remove_prefix(letters);
  return field;
}

/// The seconds to add to a local time to get UTC, in a zone such as "+01", "+0100" or "-03:30".
[[gnu::cold]] inline std::optional<double> parse_seconds_to_utc(std::string_view text) {
  const bool east = consume(text, "+");
  if (!east && !consume(text, "-")) return std::nullopt;
  const DateField zone = consume_date_field(text);
  if (zone.digits != 2 && zone.digits != 4) return std::nullopt;
  double minutes = zone.digits == 4 ? zone.value / 100 * 60 + zone.value % 100 : zone.value * 60;
  if (consume(text, ":")) minutes += consume_date_field(text).value;
  if (!text.empty()) return std::nullopt;
  return (east ? -60 : 60) * minutes;
}

/// The seconds after midnight UTC in "T06:30", " 6:30:00.5 PM" or "T06:30:00+01:00". An empty text
/// is midnight.
[[gnu::cold]] inline std::optional<double> parse_time_of_day(std::string_view text) {
  if (text.empty()) return 0.0;
  if (!consume(text, "T") && !consume(text, " ")) return std::nullopt;
  const DateField hour = consume_date_field(text);
  if (!hour.is_day_or_month() || hour.value > 23 || !consume(text, ":")) return std::nullopt;
  const DateField minute = consume_date_field(text);
  if (minute.digits != 2 || minute.value > 59) return std::nullopt;
  const DateField second = consume(text, ":") ? consume_date_field(text) : DateField{0, 2};
  if (second.digits != 2 || second.value > 60) return std::nullopt;  // 60 is a leap second.

  double seconds = 60 * minute.value + second.value;
  if (consume(text, ".")) {
    double place = 0.1;
    while (!text.empty() && is_digit(text[0])) {
      seconds += place * (text[0] - '0');
      place /= 10;
      text.remove_prefix(1);
    }
  }

  text = trim(text);
  if (is_one_of(text, "AM PM")) {
    const int hours = hour.value % 12 + (is_one_of(text, "PM") ? 12 : 0);
    return seconds + seconds_in_hour * hours;
  }
  seconds += seconds_in_hour * hour.value;
  if (text.empty() || is_one_of(text, "Z UTC GMT")) return seconds;
  const auto to_utc = parse_seconds_to_utc(text);
  if (!to_utc) return std::nullopt;
  return seconds + *to_utc;
}

/// Years of two digits run from here, as POSIX has it.
inline constexpr int usual_century = 1969;

/// A century that no data are from. A date that reads differently in it has a year of two digits.
inline constexpr int unlikely_century = 1;

/// The days since 1970-01-01. `order` matters only where day and month are numbers that come before
/// the year. A year of two digits is among the hundred from `century` on.
[[gnu::cold]] inline std::optional<double> parse_date(std::string_view text, DateOrder order,
                                                      int century = usual_century) {
  const bool has_early_dash = text.find('-') < 3;
  const auto next_field = [&text] {
    const std::size_t separators = text.find_first_not_of("-/., ");
    if (separators != 1 && separators != 2) return DateField{};
    text.remove_prefix(separators);
    return consume_date_field(text);
  };
  const DateField first = consume_date_field(text);
  const DateField second = next_field();
  const DateField third = next_field();

  DateField day = first;
  DateField month = second;
  DateField year = third;
  if (first.digits == 4) {
    year = first;
    day = third;
  } else if (first.is_month_name() ||
             (order == DateOrder::month_first && !second.is_month_name())) {
    month = first;
    day = second;
  }
  // A date such as 19-02-03 is not read, since its year could come first.
  if (year.digits == 2 && (month.is_month_name() || !has_early_dash)) {
    year = {century + (year.value + 10000 - century) % 100, 4};
  }
  if (year.digits != 4 || !day.is_day_or_month() || month.digits > 2) return std::nullopt;

  const auto days = day_number(year.value, month.value, day.value);
  const auto seconds = parse_time_of_day(text);
  if (!days || !seconds) return std::nullopt;
  return *days + *seconds / seconds_in_day;
}

inline bool is_date(std::string_view text) {
  return parse_date(text, DateOrder::day_first) || parse_date(text, DateOrder::month_first);
}

/// A date that leaves neither its order nor its century open, as one in an option must.
[[gnu::cold]] inline std::optional<double> parse_unambiguous_date(std::string_view text) {
  const auto days = parse_date(text, DateOrder::day_first, unlikely_century);
  if (days != parse_date(text, DateOrder::month_first)) return std::nullopt;
  return days;
}

/// A date of digits alone, such as 20240314.
[[gnu::cold]] inline std::optional<int> parse_compact_date(std::string_view text) {
  const int digits = consume_date_field(text).value;
  const int year = digits / 10000;
  if (!text.empty() || !is_likely_year(year)) return std::nullopt;
  return day_number(year, digits / 100 % 100, digits % 100);
}

}  // namespace pomp::detail
