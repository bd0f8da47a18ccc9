// Looking up what a user named, and suggesting the nearest name when it is unknown.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <pomp/base/message.hpp>

namespace pomp::detail {

using Names = std::vector<std::string>;

/// A name is cut to this length before it is compared or quoted, since input can be of any length.
inline constexpr std::size_t longest_compared_name = 64;

/// Unlike std::tolower, this does not depend on the locale.
constexpr char lower_ascii(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

inline bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return lower_ascii(x) == lower_ascii(y); });
}

[[gnu::cold]] inline std::string comma_list(std::span<const std::string> items) {
  std::string text;
  for (const std::string& item : items) text.append(text.empty() ? "" : ", ").append(item);
  return text;
}

/// The fewest letters to add, drop, replace or swap with a neighbour, ignoring letter case.
[[gnu::cold]] inline std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::size_t width = b.size() + 1;
  std::vector<std::size_t> table((a.size() + 1) * width);
  // The distance between the first i letters of a and the first j of b.
  const auto distance = [&](std::size_t i, std::size_t j) -> std::size_t& {
    return table[i * width + j];
  };
  const auto same = [&](std::size_t i, std::size_t j) {
    return lower_ascii(a[i - 1]) == lower_ascii(b[j - 1]);
  };
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        distance(i, j) = i + j;
        continue;
      }
      const std::size_t by_adding = distance(i, j - 1) + 1;
      const std::size_t by_dropping = distance(i - 1, j) + 1;
      const std::size_t by_replacing = distance(i - 1, j - 1) + (same(i, j) ? 0 : 1);
      distance(i, j) = std::min({by_adding, by_dropping, by_replacing});
      const bool swapped = i > 1 && j > 1 && same(i - 1, j) && same(i, j - 1);
      if (swapped) distance(i, j) = std::min(distance(i, j), distance(i - 2, j - 2) + 1);
    }
  }
  return table.back();
}

/// The known name that `name` is likely a slip for, or the start of; null if none is close.
[[gnu::cold]] inline const std::string* likely_meant(std::string_view name,
                                                     std::span<const std::string> known) {
  name = name.substr(0, longest_compared_name);
  const std::string* nearest = nullptr;
  // Up to one letter in three may be wrong.
  std::size_t least = name.size() / 3 + 1;
  for (const std::string& candidate : known) {
    const std::size_t distance =
        edit_distance(name, std::string_view(candidate).substr(0, longest_compared_name));
    if (distance >= least) continue;
    least = distance;
    nearest = &candidate;
  }
  if (nearest != nullptr) return nearest;
  for (const std::string& candidate : known) {
    // One or two letters begin too many names, unless they are the whole name of an array.
    const bool begins = name.size() > 2 ? candidate.starts_with(name)
                                        : candidate.starts_with(std::string(name) + '_');
    if (begins) return &candidate;
  }
  return nullptr;
}

/// "unknown parameter 'beta'; did you mean 'Beta'? (known: Beta, mu_IR)"
[[gnu::cold]] inline std::string unknown_name(std::string_view kind, std::string_view name,
                                              std::span<const std::string> known) {
  constexpr std::size_t most_listed = 24;
  const std::string* const nearest = likely_meant(name, known);
  std::string text = message("unknown {} '{}'", kind, name.substr(0, longest_compared_name));
  if (nearest != nullptr) text += message("; did you mean '{}'?", *nearest);
  if (known.empty()) return text + " (there are none)";
  return text + message(" (known: {}{})",
                        comma_list(known.first(std::min(known.size(), most_listed))),
                        known.size() > most_listed ? ", ..." : "");
}

/// Position of `name` among `known`; refuses an unknown one and suggests the nearest.
[[gnu::cold]] inline std::size_t index_of(std::string_view kind, std::string_view name,
                                          std::span<const std::string> known) {
  const auto found = std::find(known.begin(), known.end(), name);
  if (found == known.end()) throw InputError(unknown_name(kind, name, known));
  return static_cast<std::size_t>(found - known.begin());
}

/// As index_of, but the name of an array stands for all its elements: S for S_1, S_2 and so on. So
/// does a parameter's name for its copies in a panel, such as rho[Leeds].
[[gnu::cold]] inline std::vector<std::size_t> indices_of(std::string_view kind,
                                                         const std::string& name,
                                                         std::span<const std::string> known) {
  const std::string_view stem = std::string_view(name).substr(0, name.find('['));
  const std::string_view unit = std::string_view(name).substr(stem.size());
  std::vector<std::size_t> same;
  std::vector<std::size_t> elements;
  bool is_array = false;
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (!known[i].starts_with(stem) || !known[i].ends_with(unit)) continue;
    const std::string_view rest =
        std::string_view(known[i]).substr(0, known[i].find('[')).substr(stem.size());
    if (rest.empty()) same.push_back(i);
    if (rest.starts_with('_') && rest.find_first_not_of("0123456789_") == rest.npos) {
      elements.push_back(i);
    }
    is_array = is_array || rest == "_1" || rest == "_1_1";
  }
  if (!same.empty()) return same;
  return is_array ? elements : std::vector{index_of(kind, name, known)};
}

}  // namespace pomp::detail
