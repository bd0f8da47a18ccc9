// Any bytes must be either refused with an InputError or bound to values that keep the binders' promises.

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <pomp/data/covariates.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/parameter_table.hpp>
#include <pomp/data/reshape.hpp>
#include <pomp/data/series.hpp>
#include <pomp/pomp.hpp>
#include <sstream>

namespace {

using namespace pomp::detail;

void require(bool promise) {
  if (!promise) std::abort();
}

template <class Action>
void allowing_refusal(Action action) {
  try {
    action();
  } catch (const pomp::InputError&) {
  }
}

void check_observations(const pomp::Table& table, const pomp::Binding& binding) {
  const Series series = bind_observations(table, {"y"}, {true}, binding);
  require(series.times.size() >= table.rows() && series.values.size() == series.times.size());
  for (std::size_t row = 0; row < series.times.size(); ++row) {
    require(std::isfinite(series.times[row]) && (row == 0 || series.times[row] > series.times[row - 1]));
    const double count = series.values[row];
    require(std::isnan(count) || (count >= 0 && count == std::floor(count)));
  }
}

void check_covariates(const pomp::Table& table) {
  const CovariateLookup lookup({table, {.interpolation = pomp::Interpolation::stepwise}}, {"y"});
  double value = 0;
  lookup.at(1, &value);
  require(std::isfinite(value));
}

/// Each bit of `choice` turns on a step.
void check_shape(const pomp::Table& table, std::size_t choice) {
  const auto text = [&](unsigned bit, const std::string& value) { return (choice >> bit & 1U) != 0 ? value : ""; };
  const auto has = [&](unsigned bit) { return !text(bit, "x").empty(); };
  pomp::ReshapeOptions how{.wide = has(0) && has(1),
                           .cumulative = has(2),
                           .sum = has(3),
                           .spread = has(4) ? text(5, table.names().back()) : "",
                           .every = text(6, has(7) ? "month" : "2"),
                           .negative = text(8, "zero"),
                           .binding = {.unit = "week", .weeks = text(9, "mmwr"), .gaps = text(10, "missing")},
                           .warn = {}};
  if (has(11) && has(12))
    how = {.line_list = table.names().front(), .every = how.every, .binding = how.binding, .warn = {}};
  if (has(13) && has(14)) how.where = {{table.names().back() + text(15, "!"), "1"}};
  if (has(16) && has(17)) how.from = has(18) ? "2000-W03" : "1";
  check_observations(pomp::reshape(table, how), how.binding);
}

void check_table(std::string_view bytes) {
  const pomp::Table table = parse_csv(bytes, "input", {});
  allowing_refusal([&] { check_observations(table, {}); });
  allowing_refusal([&] { check_observations(table, {.origin = "2000-01-01", .unit = "week"}); });
  allowing_refusal([&] { check_observations(table, {.unit = "year"}); });
  allowing_refusal([&] { check_shape(table, std::hash<std::string_view>()(bytes)); });
  allowing_refusal([&] { check_covariates(table); });
  allowing_refusal([&] {
    const std::size_t sets = bind_parameters(table, {"y", "Beta"}).size();
    require(sets == table.rows() || (sets == 1 && table.names().size() == 2));
  });
  std::ostringstream out;
  table.write_csv(out);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  allowing_refusal([&] { check_table(bytes); });
  // A valid start takes the fuzzer to the cells at once, with no corpus.
  const char* const starts[] = {"t,y\n0,1\n",
                                "date;y\n2000-01-01;1\n2000-",
                                "year,week,y\n2020,52,1\n2020,",
                                "week,y,g\n2020-W52,1,a\n2020-W",
                                "date,y\n20200228,1\n202",
                                "g,1/13/20,1/14/20\na,1,",
                                "t,y,g\n1,1,a\n1,2,b\n"};
  allowing_refusal([&] { check_table(starts[size % std::size(starts)] + bytes); });
  std::string packed = std::string("\x1F\x8B\x08\0\0\0\0\0\0\3", 10) + bytes;
  allowing_refusal([&] { require(gunzip(packed, "input", 1 << 16).size() <= 1 << 16); });
  return 0;
}
