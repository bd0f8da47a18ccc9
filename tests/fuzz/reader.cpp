// Any bytes must be either refused with an InputError or bound to values that keep the binders' promises.

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <pomp/data/covariates.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/parameter_table.hpp>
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
  require(series.times.size() == table.rows() && series.values.size() == table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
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

void check_table(std::string_view bytes) {
  const pomp::Table table = parse_csv(bytes, "input", {});
  allowing_refusal([&] { check_observations(table, {}); });
  allowing_refusal([&] { check_observations(table, {.origin = "2000-01-01", .unit = "week"}); });
  allowing_refusal([&] { check_covariates(table); });
  allowing_refusal([&] { require(bind_parameters(table, {"y", "Beta"}).size() == table.rows()); });
  std::ostringstream out;
  table.write_csv(out);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  allowing_refusal([&] { check_table(bytes); });
  // A valid start takes the fuzzer to the cells at once, with no corpus.
  allowing_refusal([&] { check_table((size % 2 == 0 ? "t,y\n0,1\n" : "date;y\n2000-01-01;1\n2000-") + bytes); });
  return 0;
}
