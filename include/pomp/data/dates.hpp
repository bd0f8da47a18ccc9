#pragma once

#include <cstddef>
#include <optional>
#include <pomp/io/cell_text.hpp>
#include <string_view>

namespace pomp::detail {

enum class DateOrder { day_first, month_first };

/// Days from 1970-01-01 to a date of the Gregorian calendar, if it exists.
constexpr std::optional<int> day_number(int year, int month, int day) {
  constexpr int days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  constexpr int days_before_1970 = 719162;
  if (year < 1 || month < 1 || month > 12 || day < 1) return std::nullopt;
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  if (day > days_before[month] - days_before[month - 1] + (leap && month == 2)) return std::nullopt;
  const int past = year - 1;
  return 365 * past + past / 4 - past / 100 + past / 400 + days_before[month - 1] + (leap && month > 2) + day - 1 -
         days_before_1970;
}

/// A run of digits, or an English month's name.
struct DateField {
  int value = 0;
  int digits = 0;
  bool is_day_or_month() const { return digits == 1 || digits == 2; }
  bool is_month_name() const { return digits == 0 && value > 0; }
};

[[gnu::cold, gnu::noinline]] inline DateField consume_date_field(std::string_view& text) {
  static constexpr std::string_view months[] = {"january", "february", "march",     "april",   "may",      "june",
                                                "july",    "august",   "september", "october", "november", "december"};
  DateField field;
  for (; !text.empty() && is_digit(text[0]) && field.digits < 9; ++field.digits, text.remove_prefix(1)) {
    field.value = 10 * field.value + (text[0] - '0');
  }
  if (field.digits > 0) return field;
  std::size_t letters = 0;
  while (letters < text.size() && lower_ascii(text[letters]) >= 'a' && lower_ascii(text[letters]) <= 'z') ++letters;
  for (int month = 0; month < 12 && letters >= 3; ++month) {
    if (equal_ignoring_case(text.substr(0, letters), months[month].substr(0, letters))) field.value = month + 1;
  }
  text.remove_prefix(letters);
  return field;
}

/// Seconds after midnight UTC in "T06:30", " 6:30:00.5 PM" or "T06:30:00+01:00"; 0 in an empty text.
[[gnu::cold]] inline std::optional<double> parse_time_of_day(std::string_view text) {
  if (text.empty()) return 0.0;
  if (!consume(text, "T") && !consume(text, " ")) return std::nullopt;
  DateField hour = consume_date_field(text);
  if (!hour.is_day_or_month() || !consume(text, ":")) return std::nullopt;
  const DateField minute = consume_date_field(text);
  const DateField second = consume(text, ":") ? consume_date_field(text) : DateField{0, 2};
  if (hour.value > 23 || minute.digits != 2 || minute.value > 59 || second.digits != 2 || second.value > 60) {
    return std::nullopt;
  }
  double seconds = 60 * minute.value + second.value;
  if (consume(text, ".")) {
    for (double place = 0.1; !text.empty() && is_digit(text[0]); place /= 10, text.remove_prefix(1)) {
      seconds += place * (text[0] - '0');
    }
  }
  text = trim(text);
  if (is_one_of(text, "AM PM")) return seconds + 3600 * (hour.value % 12 + (is_one_of(text, "PM") ? 12 : 0));
  seconds += 3600 * hour.value;
  if (text.empty() || is_one_of(text, "Z UTC GMT")) return seconds;

  const bool east = consume(text, "+");
  if (!east && !consume(text, "-")) return std::nullopt;
  const DateField zone = consume_date_field(text);
  if (zone.digits != 2 && zone.digits != 4) return std::nullopt;
  double minutes = zone.digits == 4 ? zone.value / 100 * 60 + zone.value % 100 : zone.value * 60;
  if (consume(text, ":")) minutes += consume_date_field(text).value;
  if (!text.empty()) return std::nullopt;
  return seconds + (east ? -60 : 60) * minutes;
}

/// Years of two digits run from here, as POSIX has it.
inline constexpr int usual_century = 1969;

/// Days since 1970-01-01. `order` matters only where day and month are numbers that come before the year. A year of two
/// digits is among the hundred from `century` on.
[[gnu::cold]] inline std::optional<double> parse_date(std::string_view text, DateOrder order,
                                                      int century = usual_century) {
  const bool has_dashes = text.find('-') < 3;
  const auto next_field = [&text] {
    const std::size_t gap = text.find_first_not_of("-/., ");
    return gap == 1 || gap == 2 ? consume_date_field(text = text.substr(gap)) : DateField{};
  };
  const DateField first = consume_date_field(text);
  const DateField second = next_field();
  const DateField third = next_field();

  DateField year = third, month = second, day = first;
  if (first.digits == 4) {
    year = first;
    day = third;
  } else if (first.is_month_name() || (order == DateOrder::month_first && !second.is_month_name())) {
    month = first;
    day = second;
  }
  // In 19-02-03 the year could come first.
  if (year.digits == 2 && (month.is_month_name() || !has_dashes))
    year = {century + (year.value + 10000 - century) % 100, 4};
  if (year.digits != 4 || !day.is_day_or_month() || month.digits > 2) return std::nullopt;
  const auto days = day_number(year.value, month.value, day.value);
  const auto seconds = parse_time_of_day(text);
  if (!days || !seconds) return std::nullopt;
  return *days + *seconds / 86400;
}

inline bool is_date(std::string_view text) {
  return parse_date(text, DateOrder::day_first) || parse_date(text, DateOrder::month_first);
}

}  // namespace pomp::detail
