// Reading the parameter sets of some units from a table.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <span>
#include <string>
#include <vector>

#include <pomp/data/parameter_table.hpp>
#include <pomp/infer/study/parameter_list.hpp>
#include <pomp/infer/study/units.hpp>

namespace pomp::detail::inline POMP_ABI {

/// Sets a parameter in every unit, or as NAME[UNIT] in one. `names` are the model's parameters.
inline void set_in_units(const Units& units, const Names& names, Rows& set,
                         const std::string& written, double value) {
  POMP_ASSERT(set.size() == units.size());
  const ParameterName name(written);
  const bool for_one = name.unit && (units.is_panel() || units.find(*name.unit));
  const std::size_t begin = for_one ? units.position_of(*name.unit) : 0;
  const std::size_t end = for_one ? begin + 1 : set.size();
  for (const std::size_t i : indices_of("parameter", for_one ? name.stem : written, names)) {
    for (std::size_t u = begin; u < end; ++u) set[u][i] = value;
  }
}

/// A column's numbers, with NaN for any other cell. Empty if there is no such column.
inline std::vector<double> numbers_if_any(const TableContents& table, std::string_view name) {
  std::vector<double> numbers;
  const TableColumn* column = table.find(name);
  for (std::size_t row = 0; column != nullptr && row < table.rows(); ++row) {
    numbers.push_back(column->number(row).value_or(not_a_number));
  }
  return numbers;
}

/// A table that has the units under another heading would pass for many sets.
inline void refuse_other_unit_column(const Units& units, const TableContents& table) {
  if (table.rows() < 2 || table.rows() < units.size() || units.positions.empty()) return;
  for (const TableColumn& column : table.columns) {
    if (!column.is_text()) continue;
    const Names labels = Levels(column).labels;
    for (const std::string& label : labels) {
      if (!units.positions.contains(unit_key(label))) continue;
      if (units.is_panel()) {
        refuse("{}: column {} names units; call it {}, as the data do", table.title(),
               excerpt(column.name), excerpt(units.by));
      }
      if (labels.size() == 1) continue;
      refuse("{}: column {} names units; call it as the data do, or choose its rows too with {}",
             table.title(), excerpt(column.name),
             setting::where.set_to(message("{}={}", column.name, label)));
    }
  }
}

/// Of the columns NAME[UNIT], those of these units. One of another unit may be a slip, and so is
/// kept to be refused, unless each of these has its own.
inline ColumnList specific_columns(const Units& units, const TableContents& table) {
  std::map<std::string, std::size_t> units_with;
  for (const TableColumn& column : table.columns) {
    const ParameterName name(column.name);
    if (name.unit && units.find(*name.unit)) ++units_with[name.stem];
  }
  ColumnList columns;
  if (!units.is_panel() && units_with.empty()) return columns;
  for (const TableColumn& column : table.columns) {
    const ParameterName name(column.name);
    if (!name.unit) continue;
    // This look-up refuses two columns of one name.
    if (units.find(*name.unit) || units_with[name.stem] < units.size()) {
      columns.push_back(table.find_exact(column.name));
    }
  }
  return columns;
}

/// Each row is a set for all units, but for its columns NAME[UNIT], which a checkpoint has.
inline UnitSets read_wide_sets(const Units& units, const Names& names, const Table& table,
                               std::span<const double> base, Names* ignored) {
  const TableContents& wide = contents_of(table);
  const ColumnList specific = specific_columns(units, wide);
  TableContents common = wide;
  std::erase_if(common.columns, [&](const TableColumn& column) {
    return !specific.empty() && ParameterName(column.name).unit;
  });
  const bool has_common = std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    return common.find(name) != nullptr;
  });
  const Rows rows = !specific.empty() && !has_common
                        ? Rows(wide.rows(), {base.begin(), base.end()})
                        : read_rows(table_of(common), names, base, ignored);
  UnitSets sets;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    Rows& set = sets.emplace_back(units.size(), rows[row]);
    for (const TableColumn* column : specific) {
      set_in_units(units, names, set, column->name, wide.number(*column, row));
    }
  }
  return sets;
}

/// The rows in the order of their `.set`, if each has a number of its own there.
inline Table in_order_of_sets(const Table& table) {
  const TableContents& contents = contents_of(table);
  std::map<double, std::size_t> row_of_set;
  for (const double id : numbers_if_any(contents, ".set")) {
    const std::size_t row = row_of_set.size();
    if (std::isnan(id) || !row_of_set.try_emplace(id, row).second) return table;
  }
  std::vector<std::size_t> rows;
  for (const auto& [id, row] : row_of_set) rows.push_back(row);
  return std::is_sorted(rows.begin(), rows.end()) ? table : table_of(rows_of(contents, rows));
}

/// Refuses a unit whose rows are of other sets than the first unit's. One row for each unit is one
/// set, wherever each came from.
inline void require_same_sets(const TableContents& own, const TableContents& first,
                              const std::string& first_label) {
  const TableColumn* ids = own.find(".set");
  if (ids == nullptr || own.rows() == 1 || own.rows() != first.rows()) return;
  for (std::size_t row = 0; row < own.rows(); ++row) {
    const std::string other = first.at(".set").text(row);
    if (unit_key(ids->text(row)) == unit_key(other)) continue;
    own.refuse_cell(*ids, row,
                    message("stands where {} has set {}; give every unit the same sets, or remove "
                            "the column to match the rows by their order",
                            first_label, excerpt(other)));
  }
}

/// The columns that name the rows of both units, as one of scenarios does.
inline Names naming_columns(const TableContents& own, const TableContents& first,
                            const Names& parameters) {
  Names names;
  for (const TableColumn& column : own.columns) {
    const bool is_code = is_one_of(column.name, "scenario") &&
                         std::count(parameters.begin(), parameters.end(), column.name) == 0;
    if (!(column.is_text() || is_code) || is_result_column(column)) continue;
    const Names ours = Levels(column).labels;
    const Names theirs = Levels(first.at(column.name)).labels;
    const auto shared = std::find_first_of(
        ours.begin(), ours.end(), theirs.begin(), theirs.end(),
        [](const std::string& a, const std::string& b) { return unit_key(a) == unit_key(b); });
    if (ours.size() > 1 && shared != ours.end()) names.push_back(column.name);
  }
  return names;
}

/// The row that has each name. Rows of one name count once.
inline std::map<Names, std::size_t> rows_by_name(const TableContents& table, const Names& columns) {
  std::map<Names, std::size_t> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Names name;
    for (const std::string& column : columns) name.push_back(unit_key(table.at(column).text(row)));
    rows.emplace(name, row);
  }
  return rows;
}

/// A unit's rows in the order of the first unit's, if they have names and no `.set`.
inline Table in_order_of_names(const Table& table, const TableContents& first,
                               const std::string& first_label, const Names& parameters) {
  const TableContents& own = contents_of(table);
  if (own.find(".set") != nullptr || own.rows() == 1 || own.rows() != first.rows()) return table;
  const Names columns = naming_columns(own, first, parameters);
  const auto ours = rows_by_name(own, columns);
  const auto theirs = rows_by_name(first, columns);
  if (ours.size() < own.rows() || theirs.size() < own.rows()) return table;
  std::vector<std::size_t> rows(own.rows());
  for (const auto& [name, row] : ours) {
    if (!theirs.contains(name)) {
      own.refuse_cell(own.at(columns.front()), row,
                      message("names a set that {} lacks; give every unit the same sets, or remove "
                              "the column to match the rows by their order",
                              first_label));
    }
    rows[theirs.at(name)] = row;
  }
  return table_of(rows_of(own, rows));
}

/// Parameter sets, with the rows that they came from.
struct TabledSets {
  UnitSets values;
  /// One for each unit, or one for all. They are in the order of the sets.
  std::vector<Table> tables{};
};

/// Given the names of the parameters, it needs the units only named, and not yet bound.
inline TabledSets read_tabled_sets(const Units& units, const Names& names, const Table& table,
                                   std::span<const double> base, Names* ignored) {
  if (!units.is_panel() || contents_of(table).find(units.by) == nullptr) {
    refuse_other_unit_column(units, contents_of(table));
    const Table ordered = in_order_of_sets(table);
    return {read_wide_sets(units, names, ordered, base, ignored), {ordered}};
  }
  const UnitTables rows(table, units.by);
  TabledSets found;
  UnitSets& sets = found.values;
  for (std::size_t u = 0; u < units.size(); ++u) {
    units.in_unit(u, [&] {
      Table part = in_order_of_sets(rows.at(units.labels[u]));
      if (u > 0) {
        part = in_order_of_names(part, contents_of(found.tables[0]), units.labels[0], names);
      }
      found.tables.push_back(part);
      const Rows own = read_rows(part, names, base, u == 0 ? ignored : nullptr);
      if (u == 0) sets.resize(own.size());
      if (own.size() != sets.size()) {
        refuse("{} has {} rows for it, but {} for {}; give every unit as many",
               contents_of(table).title(), own.size(), sets.size(), units.labels.front());
      }
      require_same_sets(contents_of(part), contents_of(found.tables.front()), units.labels.front());
      for (std::size_t i = 0; i < own.size(); ++i) sets[i].push_back(own[i]);
    });
  }
  return found;
}

POMP_DRIVER UnitSets read_unit_sets(const Units& units, const Table& table,
                                    std::span<const double> base, Names* ignored) {
  return read_tabled_sets(units, units.model().params, table, base, ignored).values;
}

}  // namespace pomp::detail::inline POMP_ABI
