// What the option `where` chooses from each input: the data, the covariates and the parameters.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

#include <pomp/commands/arguments.hpp>
#include <pomp/commands/inputs_shape.hpp>
#include <pomp/commands/program.hpp>
#include <pomp/data/parameter_table.hpp>
#include <pomp/data/time_columns.hpp>
#include <pomp/platform/path.hpp>
#include <pomp/reshape/selection.hpp>
#include <pomp/reshape/unit_tables.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Null if the table lacks the column that a condition names.
inline const TableColumn* tested_column(const TableContents& table, std::string_view name) {
  const TableColumn* column = table.find(name);
  if (column != nullptr || !name.ends_with('!')) return column;
  return table.find(name.substr(0, name.size() - 1));
}

/// Whether a column, which has this cell, could hold times or a part of them.
inline bool tells_time(const std::string& name, std::string_view cell, const Arguments& given) {
  const std::string chosen = given[option::time] + ',' + given[option::line_list];
  std::string_view rest = chosen;
  while (!rest.empty()) {
    if (equal_ignoring_case(trim(take_until(rest, ',')), name)) return true;
  }
  return is_time_name(name) || names_years(name) || names_months(name) || names_weeks(name) ||
         is_one_of(name, "date dates season") || is_date(cell) ||
         (parse_period(cell) && !is_number(cell));
}

/// The rows that meet those of the conditions whose columns the table has. Values are compared as
/// the names of units are.
inline std::vector<std::size_t> rows_meeting(const TableContents& table, const Conditions& where) {
  std::vector<bool> kept(table.rows(), true);
  for (const TableColumn& column : table.columns) {
    std::unordered_set<std::string> wanted;
    std::unordered_set<std::string> dropped;
    for (const auto& [name, value] : where) {
      if (tested_column(table, name) != &column) continue;
      auto& values = table.find(name) == nullptr ? dropped : wanted;
      values.insert(unit_key(value));
    }
    if (wanted.empty() && dropped.empty()) continue;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string key = unit_key(column.text(row));
      if (dropped.contains(key) || (!wanted.empty() && !wanted.contains(key))) kept[row] = false;
    }
  }
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (kept[row]) rows.push_back(row);
  }
  return rows;
}

/// The chosen rows of a table of parameters or covariates. A column that is left with one label
/// goes, as it does from the table of a unit. The model reads the columns `fields`.
inline Table chosen_part(const Table& whole, Conditions where, const Names& fields,
                         const std::string& by) {
  const TableContents& table = contents_of(whole);
  const auto is_field = [&](const TableColumn& column) {
    return std::any_of(fields.begin(), fields.end(), [&](const std::string& field) {
      return equal_ignoring_case(field, column.name);
    });
  };
  // A field may share its name with a column of the data, and mean something else.
  std::erase_if(where, [&](const auto& condition) {
    const TableColumn* column = tested_column(table, condition.first);
    return column == nullptr || (is_field(*column) && rows_meeting(table, {condition}).empty());
  });
  if (where.empty() || table.rows() == 0) return whole;

  const std::vector<std::size_t> rows = rows_meeting(table, where);
  if (rows.empty()) {
    Names conditions;
    for (const auto& [name, value] : where) {
      conditions.push_back(option::where.set_to(message("{}={}", name, value)));
    }
    refuse("{} has no row for {}; add one, or remove the column to use the rows that it has",
           table.title(), comma_list(conditions));
  }
  TableContents part = derived_table(table, rows);
  for (const TableColumn& column : table.columns) {
    TableColumn chosen = rows_of(column, rows);
    const bool is_tested = std::any_of(where.begin(), where.end(), [&](const auto& condition) {
      return tested_column(table, condition.first) == &column;
    });
    const bool is_read =
        is_field(column) || column.name.starts_with('.') || equal_ignoring_case(column.name, by);
    if (is_tested && !is_read && Levels(chosen).labels.size() == 1) continue;
    part.columns.push_back(std::move(chosen));
  }
  return table_of(std::move(part));
}

/// The names of the columns that the data read as observed variables or inputs.
inline Names observed_columns(const ModelFacts& model, const Arguments& given,
                              const Binding& binding, const TableContents& data) {
  Names names = data_fields(model, given.has(option::spread));
  for (std::string& name : names) {
    if (binding.columns.contains(name)) name = binding.columns.at(name);
  }
  if (model.observed.size() != 1 || given.has(option::line_list) || given[option::wide]) {
    return names;
  }
  // A sole variable takes the one column of numbers, whatever its name.
  ColumnList others = value_columns(data, {}, {});
  std::erase_if(others, [&](const TableColumn* column) {
    return column->is_text() || tells_time(column->name, first_cell(*column), given) ||
           equal_ignoring_case(column->name, given[option::by]) ||
           equal_ignoring_case(column->name, given[option::spread]) ||
           std::count(model.inputs.begin(), model.inputs.end(), column->name) > 0;
  });
  if (others.size() == 1 && data.find(names.front()) == nullptr) names.push_back(others[0]->name);
  return names;
}

/// The conditions that may choose from other tables too. One on the observations never does.
inline Conditions shared_conditions(const ModelFacts& model, const Arguments& given,
                                    const Binding& binding, const TableContents& data) {
  Conditions where = given[option::where];
  if (where.empty()) return where;
  for (const std::string& name : observed_columns(model, given, binding, data)) {
    std::erase_if(where, [&](const auto& condition) {
      return equal_ignoring_case(condition.first, name) ||
             equal_ignoring_case(condition.first, name + '!');
    });
  }
  return where;
}

/// Whether a column of a table of parameters serves the table's own form, and names no unit.
inline bool is_bookkeeping(const TableColumn& column, const TableContents& table,
                           const Names& parameters) {
  // In a table that no fit wrote, a status is the user's own label.
  if (is_one_of(column.name, "status")) {
    if (std::count_if(table.columns.begin(), table.columns.end(), is_result_column) > 1) {
      return true;
    }
  } else if (is_result_column(column)) {
    return true;
  }
  if (table.columns.size() != 2 || table.columns[1].name.ends_with(']')) return false;
  ColumnList bound = columns_by_name(table, parameters, {}, "parameter");
  bind_r_spellings(table, parameters, bound);
  return is_named_vector(table, bound);
}

/// A column of the data may share its name with one that the parameters have for bookkeeping.
inline Conditions conditions_on_sets(Conditions where, const TableContents& sets,
                                     const Names& parameters, const TableContents& data) {
  std::erase_if(where, [&](const auto& condition) {
    const TableColumn* column = tested_column(sets, condition.first);
    return column != nullptr && tested_column(data, condition.first) != nullptr &&
           is_bookkeeping(*column, sets, parameters);
  });
  return where;
}

/// Covariates are read between their rows and before the data, so a choice of times passes them by.
inline Table chosen_covariates(const Table& whole, const Arguments& given, Conditions where,
                               const Names& fields) {
  const TableContents& table = contents_of(whole);
  std::erase_if(where, [&](const auto& condition) {
    const TableColumn* column = tested_column(table, condition.first);
    return column == nullptr || tells_time(column->name, first_cell(*column), given) ||
           std::count(fields.begin(), fields.end(), column->name) > 0;
  });
  return chosen_part(whole, where, fields, given[option::by]);
}

/// The chosen rows of the data, with the times of all the rows.
struct ChosenData {
  const Table& all_times() const { return times ? *times : rows; }

  Table rows;
  /// The columns that could hold times, with each time once. Nothing, if no row was chosen by.
  std::optional<Table> times{};
};

/// Whether a condition is on a column that the data lack, and that one of the `others` has. In a
/// wide table it may name the column of a group.
inline bool is_for_others(const Conditions::value_type& condition, const TableContents& data,
                          const std::vector<const Table*>& others, bool wide) {
  const auto has_column = [&](const Table* other) {
    return tested_column(contents_of(*other), condition.first) != nullptr;
  };
  if (wide && data.find(condition.second) != nullptr) return false;
  return tested_column(data, condition.first) == nullptr &&
         std::any_of(others.begin(), others.end(), has_column);
}

/// Chooses among the rows of the data, and notes the time of each. It keeps references to what it
/// is given.
class DataChoice final : public RowFilter {
 public:
  /// The data need not have a column that one of the `others` has.
  DataChoice(const Arguments& given, std::vector<const Table*> others)
      : given_(given), others_(std::move(others)), where_(given[option::where]), choice_(where_) {}

  ChosenData among(const Table& all) {
    const TableContents& table = contents_of(all);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      note_time(table, [&](std::size_t column) { return table.columns[column].text(row); });
    }
    return {table_of(chosen_rows(table, where_)), table_of(times_)};
  }

  /// It needs memory only for the file and the chosen rows.
  ChosenData in_file(const std::string& path, const CsvOptions& options) {
    const std::string bytes = read_bytes(path);
    Table rows = parse_csv(bytes, path, options, this);
    if (rows.rows() > 0 && choice_.all_met()) return {std::move(rows), table_of(times_)};
    // A refusal lists the values that the file does have, and for that it needs every row.
    return among(parse_csv(bytes, path, options));
  }

  bool keeps(const TableContents& table, const RecordReader& row) override {
    note_time(table, [&](std::size_t column) { return row[column]; });
    return choice_.keeps(table, row);
  }

 private:
  void begin(const TableContents& table, auto cell_in) {
    std::erase_if(where_, [&](const auto& condition) {
      return is_for_others(condition, table, others_, false);
    });
    for (std::size_t i = 0; i < table.columns.size(); ++i) {
      const std::string& name = table.columns[i].name;
      if (!tells_time(name, cell_in(i), given_)) continue;
      time_columns_.push_back(i);
      times_.columns.push_back({.name = name, .kind = TableColumn::Kind::file_cells});
    }
  }

  void note_time(const TableContents& table, auto cell_in) {
    if (seen_.empty()) begin(table, cell_in);
    key_.clear();
    for (const std::size_t i : time_columns_) key_.append(cell_in(i)).push_back('\n');
    if (!seen_.insert(key_).second) return;
    for (std::size_t j = 0; j < time_columns_.size(); ++j) {
      times_.columns[j].append(cell_in(time_columns_[j]));
    }
  }

  const Arguments& given_;
  std::vector<const Table*> others_;
  Conditions where_;
  RowChoice choice_;
  std::vector<std::size_t> time_columns_;
  TableContents times_;
  std::string key_;
  std::unordered_set<std::string> seen_;
};

/// What read_chosen_data makes of a table that has been read already, under these conditions.
inline Table chosen_from(Table table, Program program, const Arguments& given, const Names& where) {
  if (table.rows() == 0) return table;
  program.data_file.clear();
  program.data = std::move(table);
  Arguments rest = given.without(option::data);
  rest.give(option::where, where);
  return read_chosen_data(program, rest);
}

/// From the data that were given, or else from the program's own.
inline ChosenData choose_data(const Program& program, const Arguments& given,
                              const std::vector<const Table*>& others) {
  const bool has_data =
      given.has(option::data) || !program.data_file.empty() || program.data.rows() > 0;
  if (!has_data || given[option::where].empty()) return {read_chosen_data(program, given)};
  if (given[option::wide]) {
    // Every group of a wide table has the same times.
    Table whole = read_chosen_data(program, given.without(option::where).without(option::wide));
    Names where;
    for (const auto& condition : given[option::where]) {
      if (is_for_others(condition, contents_of(whole), others, true)) continue;
      where.push_back(condition.first + '=' + condition.second);
    }
    return {chosen_from(std::move(whole), program, given, where)};
  }

  DataChoice choice(given, others);
  ChosenData chosen;
  if (given.in_memory(option::data)) {
    chosen = choice.among(given[option::data]);
  } else if (given.has(option::data)) {
    chosen = choice.in_file(given.text(option::data), given.csv_options());
  } else if (!program.data_file.empty()) {
    chosen = choice.in_file(file_name(program.data_file), {});
  } else {
    chosen = choice.among(program.data);
  }
  chosen.rows = chosen_from(std::move(chosen.rows), program, given, {});
  return chosen;
}

}  // namespace pomp::detail::inline POMP_ABI
