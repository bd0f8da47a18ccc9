// Reads a table of revisions: which of its rows stood at a given moment.
//
// A version may repeat every row, or hold only those that are new or changed. Nothing here looks at
// a row of a later version than the one that is asked for.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <pomp/data/observations.hpp>
#include <pomp/data/table_rows.hpp>
#include <pomp/reshape/reshape_options.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail {

/// A date, as days since 1970, or else a plain number.
struct Moment {
  /// A date without a time of day takes in all of that day.
  bool has_reached(double other) const {
    const bool is_whole_day = dated && stamp == std::floor(stamp);
    return (is_whole_day ? std::floor(other) : other) <= stamp;
  }
  std::string text() const { return stamp_text(stamp, dated); }

  double stamp;
  bool dated;
};

/// The moment that the user gave for a setting, where the table has dates or else numbers.
inline Moment read_moment(const Setting& which, const std::string& text, bool dated) {
  if (!dated) {
    const std::optional<double> number = parse_plain_number(text);
    if (number && std::isfinite(*number)) return {*number, false};
    refuse("{}: the table is timed by numbers, but {} is none", which.name(), excerpt(text));
  }
  if (const auto day = parse_unambiguous_date(text)) return {*day, true};
  if (const auto day = parse_compact_date(text)) return {static_cast<double>(*day), true};
  refuse("{}: the table has dates, so give one such as 2024-03-16, not {}", which.name(),
         excerpt(text));
}

/// The rows whose stamps a moment has reached. A row without a stamp stays, to be refused later.
inline std::vector<std::size_t> rows_up_to(const std::vector<double>& stamps, const Moment& last) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < stamps.size(); ++row) {
    if (std::isnan(stamps[row]) || last.has_reached(stamps[row])) rows.push_back(row);
  }
  return rows;
}

/// Rows in groups, which are numbered in the order in which they first come.
struct RowGroups {
  explicit RowGroups(std::size_t rows) : of_row(rows) {}

  /// These groups, each parted by a label of its rows.
  template <class Label>
  RowGroups parted_by(const std::vector<Label>& labels) const {
    std::map<std::pair<std::size_t, Label>, std::size_t> known;
    RowGroups parts(of_row.size());
    for (std::size_t row = 0; row < of_row.size(); ++row) {
      parts.of_row[row] = known.try_emplace({of_row[row], labels[row]}, known.size()).first->second;
    }
    parts.count = known.size();
    return parts;
  }

  std::vector<std::size_t> of_row;
  std::size_t count = 1;
};

/// For each row, a number that it shares with the rows that name the same thing in this column.
inline std::vector<std::size_t> codes_of(const TableColumn& column) {
  const Levels levels(column);
  std::unordered_map<std::string, std::size_t> known;
  std::vector<std::size_t> of_level;
  for (const std::string& label : levels.labels) {
    of_level.push_back(known.try_emplace(unit_key(label), known.size()).first->second);
  }
  std::vector<std::size_t> codes;
  for (const std::size_t level : levels.of_row) codes.push_back(of_level[level]);
  return codes;
}

/// The rows in the order of their groups among `labels`. Those of other groups come last.
inline Table in_order_of_groups(const Table& whole, const std::string& column,
                                const Names& labels) {
  const TableContents& table = contents_of(whole);
  const TableColumn* groups = column.empty() ? nullptr : table.find(column);
  if (groups == nullptr) return whole;
  const Levels levels(*groups);
  std::vector<std::ptrdiff_t> ranks;
  for (const std::string& own : levels.labels) {
    const auto is_own = [&](const std::string& label) { return unit_key(label) == unit_key(own); };
    ranks.push_back(std::find_if(labels.begin(), labels.end(), is_own) - labels.begin());
  }
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) {
    return ranks[levels.of_row[a]] < ranks[levels.of_row[b]];
  });
  return table_of(rows_of(table, rows));
}

/// What makes a row a revision of another.
struct RevisionRule {
  enum class Rows : std::uint8_t {
    /// It has the same time, and is of the same group.
    timed,
    /// It is of the same group. So a version replaces all the rows of each group that it has.
    grouped,
    /// Nothing does: each row is a case, and its version says when it was reported.
    cases
  };

  Rows rows = Rows::timed;
  /// Columns that name groups, if the table has them.
  Names groups{};
  /// Columns that hold values, and so never name a group.
  Names values{};
  Binding binding{};
  /// Whether the rows of one time will be added up.
  bool adds_up = false;
};

/// For data that are to be reshaped so. Its values are left to name.
inline RevisionRule revision_rule(const ReshapeOptions& options) {
  RevisionRule rule{.groups = {options.spread}, .binding = options.binding, .adds_up = options.sum};
  if (!options.line_list.empty()) rule.rows = RevisionRule::Rows::cases;
  for (const auto& condition : options.where) {
    if (!condition.first.ends_with('!')) rule.groups.push_back(condition.first);
  }
  return rule;
}

class Revisions {
 public:
  Revisions(const Table& table, const std::string& column, RevisionRule rule)
      : rest_(contents_of(table)), rule_(std::move(rule)) {
    require_rows(rest_);
    const TableColumn& versions = rest_.at(column);
    const Timeline line =
        read_timeline(rest_, {&versions},
                      {.date_order = rule_.binding.date_order, .weeks = rule_.binding.weeks}, true);
    for (std::size_t row = 0; row < rest_.rows(); ++row) {
      if (std::isfinite(line.stamps[row])) continue;
      rest_.refuse_cell(versions, row, "does not say when the row became known; fill it in");
    }
    stamps_ = line.stamps;
    dated_ = line.dated;
    rest_.columns.erase(rest_.columns.begin() + (&versions - rest_.columns.data()));
    if (rest_.columns.empty()) refuse("{} has no column but its versions", rest_.title());
    for (const double stamp : std::set<double>(stamps_.begin(), stamps_.end())) {
      moments_.push_back({stamp, dated_});
    }
  }

  bool dated() const { return dated_; }
  /// Each version once, the earliest first.
  const std::vector<Moment>& moments() const { return moments_; }

  /// The values of a column, in the order in which they became known.
  Names labels_in(const std::string& name) const {
    std::vector<std::size_t> rows(stamps_.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::stable_sort(rows.begin(), rows.end(),
                     [&](std::size_t a, std::size_t b) { return stamps_[a] < stamps_[b]; });
    const TableColumn* column = rest_.find(name);
    return column != nullptr ? Levels(rows_of(*column, rows)).labels : Names();
  }

  /// The table as it then stood, without its column of versions.
  Table as_of(const Moment& moment) const {
    const std::vector<std::size_t> known = rows_up_to(stamps_, moment);
    if (known.empty()) {
      refuse("{}: nothing was known as of {}, since its first version is {}", rest_.title(),
             moment.text(), moments_.front().text());
    }
    TableContents table = rows_of(rest_, known);
    if (rule_.rows == RevisionRule::Rows::cases) return table_of(std::move(table));
    std::vector<double> versions;
    for (const std::size_t row : known) versions.push_back(stamps_[row]);

    const RowGroups groups = revised_groups(table, versions);
    std::vector<double> latest(groups.count, -std::numeric_limits<double>::infinity());
    for (std::size_t row = 0; row < known.size(); ++row) {
      double& of_group = latest[groups.of_row[row]];
      of_group = std::max(of_group, versions[row]);
    }
    std::vector<std::size_t> standing;
    for (std::size_t row = 0; row < known.size(); ++row) {
      if (versions[row] == latest[groups.of_row[row]]) standing.push_back(row);
    }
    // A revised row keeps its place, so that units and groups keep their order.
    std::stable_sort(standing.begin(), standing.end(), [&](std::size_t a, std::size_t b) {
      return groups.of_row[a] < groups.of_row[b];
    });
    return table_of(rows_of(table, standing));
  }

 private:
  /// The rows that are versions of one another. Beside the time and the groups that were named,
  /// they agree in each column that tells the rows of one version apart.
  RowGroups revised_groups(const TableContents& table, const std::vector<double>& versions) const {
    RowGroups groups(table.rows());
    ColumnList used;
    for (const std::string& name : rule_.values) used.push_back(table.find(name));
    const ColumnList values = used;
    for (const std::string& name : rule_.groups) {
      const TableColumn* column = name.empty() ? nullptr : table.find(name);
      if (column == nullptr || contains(used, *column)) continue;
      groups = groups.parted_by(codes_of(*column));
      used.push_back(column);
    }
    if (rule_.rows == RevisionRule::Rows::grouped) return groups;
    if (!looks_wide(table)) {
      const ColumnList time = find_time_columns(table, values, rule_.binding).columns;
      std::vector<double> stamps = read_timeline(table, time, rule_.binding, true).stamps;
      // A NaN has no place in an order.
      std::replace_if(
          stamps.begin(), stamps.end(), [](double stamp) { return std::isnan(stamp); },
          std::numeric_limits<double>::infinity());
      groups = groups.parted_by(stamps);
      used.insert(used.end(), time.begin(), time.end());
    }

    std::size_t distinct = groups.parted_by(versions).count;
    if (distinct == table.rows() && !rule_.adds_up) return groups;
    const ColumnList candidates = possible_groups(table, used, none_found(values));
    for (const TableColumn* column : candidates) {
      const RowGroups finer = groups.parted_by(codes_of(*column));
      const std::size_t now_distinct = finer.parted_by(versions).count;
      if (now_distinct == distinct) continue;
      groups = finer;
      distinct = now_distinct;
    }
    for (const TableColumn* column : candidates) {
      if (!rule_.adds_up || !column->is_text()) continue;
      if (groups.parted_by(codes_of(*column)).count == groups.count) continue;
      refuse(
          "{}: rows of one time differ in {} between versions, so they could be groups to add up, "
          "or revisions; name each group, as in {}, or else remove that column",
          table.title(), excerpt(column->name),
          setting::where.set_to(message("{}={}", column->name, column->text(0))));
    }
    return groups;
  }

  /// Text, and then whole numbers such as codes; in each kind, those with fewest values first.
  static ColumnList possible_groups(const TableContents& table, const ColumnList& used,
                                    bool lacks_values) {
    std::multimap<std::size_t, const TableColumn*> texts;
    std::multimap<std::size_t, const TableColumn*> numbers;
    for (const TableColumn& column : table.columns) {
      const bool is_time = is_date(column.name) || parse_period(column.name).has_value() ||
                           is_headed_by_year(column);
      if (contains(used, column) || column.is_row_index() || is_time) continue;
      if (!column.is_text() && has_fractions(column)) continue;
      (column.is_text() ? texts : numbers).emplace(Levels(column).labels.size(), &column);
    }
    // If no column was named for the values, they are the one that varies most.
    if (lacks_values && !looks_wide(table) && !numbers.empty()) {
      numbers.erase(std::prev(numbers.end()));
    }
    ColumnList columns;
    for (const auto& entry : texts) columns.push_back(entry.second);
    for (const auto& entry : numbers) columns.push_back(entry.second);
    return columns;
  }

  static bool has_fractions(const TableColumn& column) {
    for (std::size_t row = 0; row < column.size(); ++row) {
      const double number = column.number(row).value_or(0);
      if (number > std::floor(number)) return true;
    }
    return false;
  }

  TableContents rest_;
  RevisionRule rule_;
  /// The version of each row.
  std::vector<double> stamps_;
  std::vector<Moment> moments_;
  bool dated_ = false;
};

}  // namespace pomp::detail
