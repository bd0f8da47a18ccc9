// Chooses the rows of a table by their values, if possible while the file is being read.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/data/columns.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/parallel/stop.hpp>

namespace pomp::detail {

/// Pairs of a column and a value, as ReshapeOptions describes them.
using Conditions = std::vector<std::pair<std::string, std::string>>;

/// Whether a cell is the wanted text in any letter case, or the same number.
inline bool is_same_value(std::string_view cell, std::string_view wanted) {
  if (equal_ignoring_case(cell, wanted)) return true;
  if (wanted.empty() || !is_digit(wanted.back())) return false;
  // Past this many digits, different codes could round to one number.
  constexpr std::size_t exact_digits = 15;
  if (wanted.size() > exact_digits && std::all_of(wanted.begin(), wanted.end(), is_digit)) {
    return false;
  }
  const auto number = parse_plain_number(wanted);
  return number && number == parse_plain_number(cell);
}

/// What to tell a user who asked for a value that a column lacks.
inline std::string hint_at_value(const TableColumn& column, std::string_view wanted) {
  Names labels = Levels(column).labels;
  if (const std::string* meant = likely_meant(wanted, labels)) {
    return message("did you mean {}?", excerpt(*meant));
  }
  const bool too_many = labels.size() > most_quoted;
  if (too_many) labels.resize(most_quoted);
  for (std::string& label : labels) label = excerpt(label);
  return message("it has {}{}", comma_list(labels), too_many ? ", ..." : "");
}

/// Tests rows against conditions, and remembers which of their values it has met.
class RowChoice final : public RowFilter {
 public:
  explicit RowChoice(const Conditions& conditions) : conditions_(conditions) {}

  bool keeps(const TableContents& table, const RecordReader& row) override {
    return passes(table, [&](std::size_t column) { return row[column]; });
  }

  bool keeps(const TableContents& table, std::size_t row) {
    return passes(table, [&](std::size_t column) { return table.columns[column].text(row); });
  }

  bool all_met() const {
    return std::all_of(tests_.begin(), tests_.end(), [](const Test& test) { return test.met; });
  }

  /// Refuses a value that no row has, since it is likely mistyped.
  void refuse_unmet(const TableContents& table) const {
    for (const Test& test : tests_) {
      if (test.met) continue;
      const TableColumn& column = table.columns[test.column];
      refuse("{}: no row has {} in column {}; {}", table.title(), excerpt(test.value),
             excerpt(column.name), hint_at_value(column, test.value));
    }
  }

 private:
  /// A condition whose column has been found.
  struct Test {
    std::size_t column;
    std::string value;
    bool drops;
    bool met = false;
  };

  /// Makes the tests, in the order of their columns.
  void bind(const TableContents& table) {
    for (const auto& [name, value] : conditions_) {
      const bool drops = name.ends_with('!') && table.find(name) == nullptr;
      const TableColumn& found = table.at(drops ? name.substr(0, name.size() - 1) : name);
      const auto column = static_cast<std::size_t>(&found - table.columns.data());
      const auto later = std::find_if(tests_.begin(), tests_.end(),
                                      [&](const Test& test) { return test.column > column; });
      tests_.insert(later, {column, value, drops});
    }
  }

  /// Runs every test even after one has failed, so that each learns whether its value occurs.
  bool passes(const TableContents& table, auto cell_in) {
    if (tests_.empty()) bind(table);
    bool kept = true;
    auto test = tests_.begin();
    while (test != tests_.end()) {
      const std::size_t column = test->column;
      const auto cell = cell_in(column);
      bool wants_a_value = false;
      bool has_wanted_value = false;
      while (test != tests_.end() && test->column == column) {
        const bool same = is_same_value(cell, test->value);
        test->met |= same;
        if (!test->drops) {
          wants_a_value = true;
          has_wanted_value |= same;
        } else if (same) {
          kept = false;
        }
        ++test;
      }
      if (wants_a_value && !has_wanted_value) kept = false;
    }
    return kept;
  }

  const Conditions& conditions_;
  std::vector<Test> tests_;
};

/// The rows that meet the conditions. Refuses to choose none.
inline TableContents chosen_rows(const TableContents& table, const Conditions& where) {
  require_rows(table);
  RowChoice choice(where);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    stop_if_asked();
    if (choice.keeps(table, row)) rows.push_back(row);
  }
  choice.refuse_unmet(table);
  if (rows.empty()) {
    refuse("{}: no row meets all the conditions of {} at once", table.title(),
           setting::where.name());
  }
  return rows_of(table, rows);
}

}  // namespace pomp::detail
