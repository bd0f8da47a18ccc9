#pragma once

#include <algorithm>
#include <pomp/commands/arguments.hpp>
#include <pomp/commands/program.hpp>
#include <pomp/data/reshape_options.hpp>
#include <pomp/data/selection.hpp>
#include <string>
#include <utility>

namespace pomp::detail::inline POMP_ABI {

/// A program's data, in the shape that the options ask for.
struct ShapedData {
  /// The rows that `where` chooses.
  static Table chosen(const Program& program, const Arguments& given) {
    const Conditions where = given.pairs(option::where, true);
    const auto among = [&](const Table& all) {
      return where.empty() ? all : table_of(chosen_rows(contents_of(all), where));
    };
    if (given.in_memory(option::data)) return among(given.table(option::data));
    const std::string file = given.has(option::data) ? given.text(option::data) : program.data_file.string();
    if (file.empty() && program.data.rows() == 0) refuse("give the times and observations with --data FILE");
    if (file.empty()) return among(program.data);
    const CsvOptions csv = given.has(option::data) ? given.csv_options() : CsvOptions();
    return where.empty() ? read_csv(file, csv) : read_chosen_rows(file, csv, where);
  }

  ShapedData(Table rows, const Program& program, const Arguments& given, const PompOptions& options)
      : table(std::move(rows)) {
    ReshapeOptions how{given.pairs(option::where, true),
                       given.has(option::wide),
                       given.text(option::line_list),
                       given.has(option::cumulative),
                       given.text(option::from),
                       given.text(option::to),
                       given.has(option::sum),
                       given.text(option::spread),
                       given.text(option::every),
                       given.text(option::negative),
                       options.binding,
                       [this](const std::string& text) { doubts.push_back(text); }};
    if (how.binding.unit.empty()) how.binding.unit = options.unit;
    if (!needs_times(how)) return;
    const Names fields = observed_fields(program.model, !how.spread.empty());
    if (!how.wide && how.line_list.empty()) {
      const ColumnList found = columns_by_name(contents_of(table), fields, how.binding.columns, "observed variable");
      for (std::size_t i = 0; i < fields.size(); ++i) {
        if (found[i] != nullptr) how.binding.columns[fields[i]] = found[i]->name;
      }
    }
    table = reshape_chosen(table, how, fields.size() == 1 ? fields.front() : "", notes);
    if (how.spread.empty()) return;
    for (const std::string& name : table.names()) {
      const Names all = observed_fields(program.model, false);
      if (name == contents_of(table).time || std::count(all.begin(), all.end(), name) > 0) continue;
      refuse(
          "--spread {} makes {}, but the model observes {}; choose among the groups with --where, or add them up with "
          "--sum alone",
          how.spread, name, comma_list(all));
    }
  }

  /// The observed variables and inputs, with each array as one name if it is to be spread.
  static Names observed_fields(const ModelFacts& model, bool arrays) {
    Names fields;
    for (const Names* names : {&model.observed, &model.inputs}) {
      for (const std::string& name : *names) {
        const std::string stem = name.substr(0, name.rfind('_'));
        const bool in_array = arrays && std::count(names->begin(), names->end(), stem + "_1") > 0;
        if (!in_array || name == stem + "_1") fields.push_back(in_array ? stem : name);
      }
    }
    return fields;
  }

  Table table;
  Names doubts, notes;
};

}  // namespace pomp::detail::inline POMP_ABI
