#pragma once

#include <algorithm>
#include <pomp/infer/places/panel_data.hpp>
#include <span>
#include <string>
#include <vector>

namespace pomp::detail::inline POMP_ABI {

/// Sets a parameter in every unit, or as NAME[UNIT] in one.
inline void set_in_units(const PanelData& panel, Rows& set, const std::string& name, double value) {
  const std::size_t bracket = name.ends_with(']') ? name.find('[') : name.npos;
  const std::size_t only =
      bracket == name.npos ? 0 : panel.position_of(name.substr(bracket + 1, name.size() - bracket - 2));
  for (const std::size_t i : indices_of("parameter", name.substr(0, bracket), panel.units.front()->model.params)) {
    for (std::size_t u = only; u < (bracket == name.npos ? set.size() : only + 1); ++u) set[u][i] = value;
  }
}

/// Each row is a set for all units, but for its columns NAME[UNIT], which a checkpoint has.
inline std::vector<Rows> read_wide_sets(const PanelData& panel, const Table& table, std::span<const double> base,
                                        Names* ignored) {
  const Names& names = panel.units.front()->model.params;
  const TableContents& wide = contents_of(table);
  const auto is_specific = [](const TableColumn& column) { return column.name.ends_with(']'); };
  TableContents common = wide;
  const bool only_specific =
      std::erase_if(common.columns, is_specific) > 0 &&
      std::none_of(names.begin(), names.end(), [&](const std::string& name) { return common.find(name) != nullptr; });
  for (const TableColumn& column : wide.columns) {
    if (wide.rows() > 1 && wide.rows() >= panel.labels.size() && column.is_text() &&
        panel.positions.contains(unit_key(column.text(0))))
      refuse("{}: column {} names units; call it {}, as the data do", wide.title(), excerpt(column.name),
             excerpt(panel.by));
  }
  std::vector<Rows> sets;
  for (const auto& row : only_specific ? Rows(wide.rows(), {base.begin(), base.end()})
                                       : read_rows(table_of(common), names, base, ignored)) {
    Rows set(panel.labels.size(), row);
    for (const TableColumn& column : wide.columns) {
      if (is_specific(column)) set_in_units(panel, set, column.name, wide.number(column, sets.size()));
    }
    sets.push_back(std::move(set));
  }
  return sets;
}

POMP_DRIVER std::vector<Rows> read_unit_sets(const PanelData& panel, const Table& table, std::span<const double> base,
                                             Names* ignored) {
  if (contents_of(table).find(panel.by) == nullptr) return read_wide_sets(panel, table, base, ignored);
  const UnitTables rows(table, panel.by);
  std::vector<Rows> sets;
  for (std::size_t u = 0; u < panel.labels.size(); ++u) {
    panel.in_unit(u, [&] {
      const Rows own =
          read_rows(rows.at(panel.labels[u]), panel.units[u]->model.params, base, u == 0 ? ignored : nullptr);
      if (u == 0) sets.resize(own.size());
      if (own.size() != sets.size())
        refuse("{} has {} rows for it, but {} for {}; give every unit as many", contents_of(table).title(), own.size(),
               sets.size(), panel.labels.front());
      for (std::size_t i = 0; i < own.size(); ++i) sets[i].push_back(own[i]);
    });
  }
  return sets;
}

}  // namespace pomp::detail::inline POMP_ABI
