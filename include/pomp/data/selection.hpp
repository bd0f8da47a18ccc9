#pragma once

#include <algorithm>
#include <cstddef>
#include <pomp/data/csv.hpp>
#include <pomp/data/time_columns.hpp>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

// Choosing rows, and turning a wide table into a long one.
namespace pomp::detail {

using Conditions = std::vector<std::pair<std::string, std::string>>;

/// The different values of a column, in the order in which they first come.
struct Levels {
  explicit Levels(const TableColumn& column) : of_row(column.size()) {
    std::unordered_map<std::string, std::size_t> known;
    for (std::size_t row = 0; row < column.size(); ++row) {
      const auto [place, is_new] = known.try_emplace(column.text(row), labels.size());
      if (is_new) labels.push_back(place->first);
      of_row[row] = place->second;
    }
  }

  std::vector<std::size_t> of_row;
  Names labels;
};

/// In any letter case, or as the same number.
inline bool is_same_value(std::string_view cell, std::string_view wanted) {
  if (equal_ignoring_case(cell, wanted)) return true;
  const auto number = !wanted.empty() && is_digit(wanted.back()) ? parse_plain_number(wanted) : std::nullopt;
  return number && number == parse_plain_number(cell);
}

class RowChoice final : public RowFilter {
 public:
  explicit RowChoice(const Conditions& conditions) : conditions_(conditions) {}

  bool keeps(const TableContents& table, const RecordReader& row) override {
    return keeps(table, [&](std::size_t column) { return row[column]; });
  }

  bool keeps(const TableContents& table, auto cell_in) {
    if (tests_.empty()) bind(table);
    bool kept = true;
    for (std::size_t i = 0; i < tests_.size();) {
      const std::size_t column = tests_[i].column;
      const auto cell = cell_in(column);
      bool asked = false, found = false;
      for (; i < tests_.size() && tests_[i].column == column; ++i) {
        const bool same = is_same_value(cell, tests_[i].value);
        tests_[i].met |= same;
        if (tests_[i].drops) kept = kept && !same;
        if (!tests_[i].drops) asked = true, found |= same;
      }
      kept = kept && (found || !asked);
    }
    return kept;
  }

  bool all_met() const {
    return std::all_of(tests_.begin(), tests_.end(), [](const Test& test) { return test.met; });
  }

  /// A value that no row has is likely mistyped.
  void refuse_unmet(const TableContents& table) const {
    for (const Test& test : tests_) {
      if (test.met) continue;
      const TableColumn& column = table.columns[test.column];
      Names labels = Levels(column).labels;
      const std::string* const meant = likely_meant(test.value, labels);
      const std::string hint = meant != nullptr ? message("did you mean {}?", excerpt(*meant)) : "";
      const bool many = labels.size() > 12;
      labels.resize(std::min<std::size_t>(labels.size(), 12));
      for (std::string& label : labels) label = excerpt(label);
      refuse("{}: no row has {} in column {}; {}", table.title(), excerpt(test.value), excerpt(column.name),
             hint.empty() ? message("it has {}{}", comma_list(labels), many ? ", ..." : "") : hint);
    }
  }

 private:
  struct Test {
    std::size_t column;
    std::string value;
    bool drops;
    bool met = false;
  };

  void bind(const TableContents& table) {
    for (const auto& [name, value] : conditions_) {
      const bool drops = name.ends_with('!') && table.find(name) == nullptr;
      const auto column =
          static_cast<std::size_t>(&table.at(name.substr(0, name.size() - (drops ? 1 : 0))) - table.columns.data());
      const auto place =
          std::find_if(tests_.begin(), tests_.end(), [&](const Test& test) { return test.column > column; });
      tests_.insert(place, {column, value, drops});
    }
  }

  const Conditions& conditions_;
  std::vector<Test> tests_;
};

inline TableColumn rows_of(const TableColumn& column, const std::vector<std::size_t>& rows) {
  TableColumn part{.name = column.name,
                   .kind = column.kind,
                   .decimal_mark = column.decimal_mark,
                   .decimal_mark_is_certain = column.decimal_mark_is_certain};
  for (const std::size_t row : rows)
    column.kind == TableColumn::Kind::numbers ? part.numbers.push_back(column.numbers[row])
                                              : part.append(column.cell(row));
  return part;
}

/// A table without columns, whose rows point to these lines of the file.
inline TableContents frame_of(const TableContents& table, const std::vector<std::size_t>& rows) {
  TableContents part{.source = table.source, .time = table.time, .differenced = table.differenced};
  for (std::size_t i = 0; i < rows.size() && !table.lines.empty(); ++i) part.lines.push_back(table.lines[rows[i]]);
  return part;
}

inline TableContents rows_of(const TableContents& table, const std::vector<std::size_t>& rows) {
  TableContents part = frame_of(table, rows);
  for (const TableColumn& column : table.columns) part.columns.push_back(rows_of(column, rows));
  return part;
}

inline TableContents chosen_rows(const TableContents& table, const Conditions& where) {
  if (table.rows() == 0) refuse("{} has no rows of data", table.title());
  RowChoice choice(where);
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (choice.keeps(table, [&](std::size_t column) { return table.columns[column].text(row); })) rows.push_back(row);
  }
  choice.refuse_unmet(table);
  if (rows.empty()) refuse("{}: no row meets all the conditions of --where at once", table.title());
  return rows_of(table, rows);
}

/// As chosen_rows of the whole file, in the memory of the file and those rows.
inline Table read_chosen_rows(const std::string& path, const CsvOptions& options, const Conditions& where) {
  const std::string bytes = read_bytes(path);
  RowChoice choice(where);
  Table table = parse_csv(bytes, path, options, &choice);
  if (table.rows() > 0 && choice.all_met()) return table;
  return table_of(chosen_rows(contents_of(parse_csv(bytes, path, options)), where));
}

/// A row for each cell under a date, with the labels of its row.
inline TableContents melted(const TableContents& table) {
  ColumnList dated, labels;
  // R puts an X before a name that starts with a digit.
  const auto heading = [](const TableColumn& column) {
    return std::string_view(column.name).substr(column.name.starts_with('X') ? 1 : 0);
  };
  for (const TableColumn& column : table.columns) {
    const std::string_view name = heading(column);
    if (is_date(name) || parse_period(name) || is_number(name))
      dated.push_back(&column);
    else if (column.is_text())
      labels.push_back(&column);
  }
  if (dated.empty()) refuse("{} has no dates in its header, so it is not wide; leave --wide out", table.title());
  const bool numbered = is_number(heading(*dated.front())) && !parse_compact_date(heading(*dated.front()));
  TableColumn time{.name = numbered ? "time" : "date", .kind = TableColumn::Kind::text};
  TableColumn value{.name = "value"}, place{.name = "table row", .kind = TableColumn::Kind::text};
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const TableColumn* column : dated) {
      rows.push_back(row);
      time.append(heading(*column));
      value.numbers.push_back(table.number(*column, row));
      place.append(message("row {}", row + 1));
    }
  }
  TableContents result = frame_of(table, rows);
  result.time = time.name;
  result.columns = {std::move(time), std::move(value)};
  for (const TableColumn* column : labels) result.columns.push_back(rows_of(*column, rows));
  result.columns.push_back(std::move(place));
  return result;
}

}  // namespace pomp::detail
