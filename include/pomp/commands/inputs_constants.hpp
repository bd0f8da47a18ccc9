// Reads the numbers, vectors and matrices that a model takes by name, and checks their shapes and
// their labels.
#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <pomp/commands/inputs_data.hpp>
#include <pomp/data/matrix_labels.hpp>

namespace pomp::detail::inline POMP_ABI {

/// A constant as it was given. Its labels are empty if it has none.
struct GivenConstant {
  ConstantNumbers numbers;
  Names row_labels{};
  Names column_labels{};
};

inline Names constant_names(const Program& program) {
  Names names;
  std::string_view rest = program.constants.names;
  while (!rest.empty()) names.emplace_back(trim(take_until(rest, ',')));
  return names;
}

class ConstantReader {
 public:
  ConstantReader(const Program& program, const Arguments& given)
      : program_(program), given_(given), names_(constant_names(program)), found_(names_.size()) {
    for (const auto& [name, table] : given.constant_tables) {
      const std::size_t i = index_of("constant", name, names_);
      found_[i] = from_table(contents_of(table), i);
    }
    for (const std::string& text : given[option::constants]) read(text);
  }

  /// One for each constant of the model.
  std::vector<ConstantNumbers> values() const {
    std::vector<ConstantNumbers> all;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const std::optional<GivenConstant>& constant = found_[i];
      if (!constant) {
        refuse("the model needs its constant {}, which is {}; give it with {}", names_[i],
               shape_text(program_.constants.shapes[i]),
               option::constants.set_like(names_[i] + "=FILE"));
      }
      require_shape(i, constant->numbers.shape);
      all.push_back(constant->numbers);
    }
    require_one_order();
    return all;
  }

 private:
  static std::string shape_text(ConstantShape shape) {
    const auto size = [](std::size_t n) {
      return n == ConstantShape::any ? "any number" : message("{}", n);
    };
    if (shape.columns != 1) {
      return message("a matrix of {} by {}", size(shape.rows), size(shape.columns));
    }
    if (shape.rows == ConstantShape::any) return "a vector";
    return shape.rows == 1 ? "one number" : message("a vector of {}", shape.rows);
  }

  void require_shape(std::size_t i, ConstantShape found) const {
    const ConstantShape wanted = program_.constants.shapes[i];
    const auto fits = [](std::size_t want, std::size_t got) {
      return want == ConstantShape::any || want == got;
    };
    if (fits(wanted.rows, found.rows) && fits(wanted.columns, found.columns)) return;
    refuse("the constant {} must be {}, but is {}", names_[i], shape_text(wanted),
           shape_text(found));
  }

  /// NAME=FILE, NAME=1,2,3 or else a FILE that has a column for each of some vectors.
  void read(const std::string& text) {
    const std::size_t equals = text.find('=');
    if (equals == text.npos) {
      const Table table = read_csv(text, given_.csv_options());
      for (const TableColumn& column : contents_of(table).columns) {
        if (column.is_row_index() || &column == label_column(contents_of(table))) continue;
        const std::size_t i = index_of("constant", column.name, names_);
        found_[i] = from_table(contents_of(table), i);
      }
      return;
    }
    const std::size_t i = index_of("constant", text.substr(0, equals), names_);
    const std::string value = text.substr(equals + 1);
    if (!parse_plain_number(value.substr(0, value.find_first_of(",/")))) {
      found_[i] = from_file(value, i);
      return;
    }
    std::vector<double> numbers;
    std::string_view rest = value;
    while (!rest.empty()) {
      numbers.push_back(option_number(option::constants, names_[i], trim(take_until(rest, ','))));
    }
    found_[i] = GivenConstant{{{numbers.size(), 1}, numbers}};
  }

  GivenConstant from_file(const std::string& path, std::size_t i) const {
    const ConstantShape shape = program_.constants.shapes[i];
    if (shape.columns != 1 && shape.rows == shape.columns) {
      try {
        const SquareMatrix matrix = read_square_matrix(path, given_.csv_options());
        return {{{matrix.size, matrix.size}, matrix.by_rows}, matrix.labels};
      } catch (const InputError&) {
        // A matrix of any size need not be square.
        if (shape.rows != ConstantShape::any) throw;
      }
    }
    const Table table = read_csv(path, given_.csv_options());
    const Names headings = table.names();
    if (std::all_of(headings.begin(), headings.end(), is_number)) {
      refuse("{} starts with numbers; put a row of names above them", path);
    }
    return from_table(contents_of(table), i);
  }

  /// The first column, if it holds words. R and Python call it .label.
  static const TableColumn* label_column(const TableContents& table) {
    const TableColumn& first = table.columns.front();
    const bool holds_words = first.is_text() && !holds_dates(first) && table.columns.size() > 1;
    return first.name == ".label" || holds_words ? &first : nullptr;
  }

  GivenConstant from_table(const TableContents& table, std::size_t i) const {
    if (table.rows() == 0) refuse("the constant {} has no values", names_[i]);
    const TableColumn* const labels = label_column(table);
    ColumnList columns;
    for (const TableColumn& column : table.columns) {
      if (&column != labels && !column.is_row_index()) columns.push_back(&column);
    }
    const TableColumn* const own = table.find(names_[i]);
    if (own != nullptr && program_.constants.shapes[i].columns == 1) columns = {own};

    GivenConstant found{{{table.rows(), columns.size()}, {}}};
    for (std::size_t row = 0; labels != nullptr && row < table.rows(); ++row) {
      found.row_labels.push_back(labels->text(row));
    }
    for (const TableColumn* column : columns) {
      if (columns.size() > 1 && !column->name.starts_with('.'))
        found.column_labels.push_back(column->name);
    }
    if (found.row_labels.size() == found.column_labels.size() && !found.row_labels.empty()) {
      const ColumnList as_given = std::exchange(columns, {});
      const std::vector<std::size_t> order =
          order_of_columns(found.row_labels, found.column_labels, names_[i]);
      for (const std::size_t j : order) columns.push_back(as_given[j]);
      found.column_labels.clear();
    }
    for (std::size_t row = 0; row < table.rows(); ++row) {
      for (const TableColumn* column : columns) {
        found.numbers.by_rows.push_back(number_in(table, *column, row, names_[i]));
      }
    }
    return found;
  }

  /// A date becomes the model's time.
  double number_in(const TableContents& table, const TableColumn& column, std::size_t row,
                   const std::string& name) const {
    const std::optional<double> day =
        holds_dates(column) ? parse_unambiguous_date(column.cell(row)) : std::nullopt;
    if (!day) return table.finite_number(column, row, ("mend the constant " + name).c_str());
    const PompOptions options = model_options(program_, given_);
    const std::string& unit = options.binding.unit.empty() ? options.unit : options.binding.unit;
    if (options.binding.origin.empty() || unit.empty()) {
      refuse(
          "the constant {} has dates, so say which date is time 0 with {}, and the unit of time "
          "with {}",
          name, option::origin.name(), option::unit.name());
    }
    return (*day - read_origin(options.binding.origin)) / days_per_unit(unit);
  }

  /// A model knows its groups only by their places, so all that names the same ones must list them
  /// in one order.
  void require_one_order() const {
    std::vector<std::pair<std::string, Names>> lists;
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const GivenConstant constant = found_[i].value_or(GivenConstant{});
      for (const Names& labels : {constant.row_labels, constant.column_labels}) {
        if (!labels.empty()) lists.emplace_back(names_[i], labels);
      }
    }
    if (!lists.empty()) lists.emplace_back("the data", spread_groups(program_, given_));
    for (auto one = lists.begin(); one != lists.end(); ++one) {
      for (auto other = lists.begin(); other != one; ++other) {
        if (one->second.size() != other->second.size()) continue;
        const std::string both = message("{} and {}", other->first, one->first);
        const std::vector<std::size_t> order = order_of_columns(other->second, one->second, both);
        if (std::is_sorted(order.begin(), order.end())) continue;
        refuse("{} have the same labels in different orders: {}, against {}; put both in one order",
               both, comma_list(other->second), comma_list(one->second));
      }
    }
  }

  const Program& program_;
  const Arguments& given_;
  Names names_;
  std::vector<std::optional<GivenConstant>> found_;
};

/// Gives a program's model its constants.
inline void fill_constants(Program& program, const Arguments& given) {
  const std::vector<ConstantNumbers> values = ConstantReader(program, given).values();
  if (values.empty()) return;
  program.model.object = program.constants.filled(program.model.object.get(), values);
}

}  // namespace pomp::detail::inline POMP_ABI
