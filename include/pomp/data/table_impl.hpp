// The members of Table that are drivers: building a table, reading its columns and writing it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/data/table.hpp>
#include <pomp/io/csv_writer.hpp>
#include <pomp/io/output_file.hpp>

namespace pomp {

[[gnu::cold]] POMP_DRIVER Table::Table(std::vector<Column> columns) {
  for (Column& column : columns) add(std::move(column.name), std::move(column.values));
}

POMP_DRIVER Table::Table(std::initializer_list<Column> columns)
    : Table(std::vector<Column>(columns)) {}

[[gnu::cold]] POMP_DRIVER void Table::add(std::string name, std::vector<double> values) {
  append({.name = std::move(name), .numbers = std::move(values)});
}

[[gnu::cold]] POMP_DRIVER void Table::add_text(std::string name, std::vector<std::string> values) {
  detail::TableColumn added{.name = std::move(name), .kind = Kind::text};
  for (const std::string& value : values) added.append(value);
  append(std::move(added));
}

POMP_DRIVER std::vector<std::string> Table::names() const { return contents_.names(); }

[[gnu::cold]] POMP_DRIVER std::vector<double> Table::column(std::string_view name) const {
  const detail::TableColumn& found = contents_.at(name);
  std::vector<double> values(rows());
  for (std::size_t row = 0; row < values.size(); ++row) {
    values[row] = contents_.observed_number(found, row);
  }
  return values;
}

[[gnu::cold]] POMP_DRIVER std::vector<std::string> Table::text(std::string_view name) const {
  const detail::TableColumn& found = contents_.at(name);
  std::vector<std::string> cells(rows());
  for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = found.text(row);
  return cells;
}

POMP_DRIVER void Table::write_csv(std::ostream& out) const {
  // Every cell is followed by a comma, and the last comma of a line becomes its end.
  std::string line;
  const auto add_cell = [&line](const std::string& cell) {
    line += cell;
    line += ',';
  };
  const auto end_line = [&] {
    if (line.empty()) return;
    line.back() = '\n';
    if (!out.write(line.data(), static_cast<std::streamsize>(line.size()))) {
      throw RunError("cannot write the table");
    }
    line.clear();
  };

  std::vector<bool> as_numbers;
  for (const detail::TableColumn& each : contents_.columns) {
    add_cell(detail::csv_text(each.name));
    as_numbers.push_back(each.kind != Kind::text && !each.is_text());
  }
  end_line();
  for (std::size_t row = 0; row < rows(); ++row) {
    for (std::size_t i = 0; i < as_numbers.size(); ++i) {
      const detail::TableColumn& each = contents_.columns[i];
      const auto value = as_numbers[i] ? each.number(row) : std::nullopt;
      add_cell(value ? detail::number_text(*value) : detail::csv_text(each.cell(row)));
    }
    end_line();
  }
}

POMP_DRIVER void Table::write_csv(const std::filesystem::path& path) const {
  detail::write_file(path, [this](std::ostream& out) { write_csv(out); });
}

[[gnu::cold]] POMP_DRIVER void Table::append(detail::TableColumn added) {
  if (added.name.empty()) {
    detail::refuse("column {} of the table needs a name", contents_.columns.size() + 1);
  }
  if (contents_.find_exact(added.name) != nullptr) {
    detail::refuse("the table already has a column {}", detail::excerpt(added.name));
  }
  if (!contents_.columns.empty() && added.size() != rows()) {
    detail::refuse("column {} has {} values, but the table has {} rows",
                   detail::excerpt(added.name), added.size(), rows());
  }
  contents_.columns.push_back(std::move(added));
}

}  // namespace pomp
