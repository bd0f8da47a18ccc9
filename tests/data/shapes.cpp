// Reshaping the layouts that agencies publish, as a C++ program does it.

#include <fstream>
#include <pomp/data/reshape.hpp>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/files.hpp>

namespace {

/// The table in a file that holds this text.
pomp::Table file(const char* text) {
  put("shape.csv", text);
  return pomp::read_csv("shape.csv");
}

/// Observes an array, and keeps its covariate as its state.
struct Ages {
  POMP_STATES(seen);
  POMP_OBSERVED(cases[2]);
  POMP_COVARIATES(rain);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Update {
    void operator()(auto& x, const auto& /*p*/, const auto& now) const { x.seen = now.covariates.rain; }
  };
  using rprocess = pomp::Map<Update>;
};

}  // namespace

TEST_CASE("groups spread into an array, on a calendar that the covariates share") {
  const pomp::Table by_age = file(
      "date,age,n\n2024-03-10,old,1\n2024-03-10,young,2\n2024-03-17,young,3\n2024-03-17,old,4\n2024-03-17,unknown,9\n");
  const pomp::Table data = pomp::reshape(
      by_age, {.where = {{"age", "young"}, {"age", "old"}}, .spread = "age", .binding = {.columns = {{"cases", "n"}}}});
  CHECK(data.names() == std::vector<std::string>{"date", "cases_1", "cases_2"});
  CHECK(data.column("cases_1") == std::vector<double>{2, 3});
  CHECK(data.column("cases_2") == std::vector<double>{1, 4});

  const pomp::Table rain = file("date,rain\n2024-03-31,30\n2024-03-01,0\n");
  const pomp::Pomp<Ages> model(data, {.t0 = 0, .dt = 1, .covariates = rain, .strict = true, .unit = "week"});
  CHECK(model.times() == std::vector<double>{1, 2});
  pomp::Rng rng(1);
  CHECK(model.rprocess({}, 1, 2, {}, rng).seen == Approx(9));
  CHECK_THROWS_WITH(
      pomp::Pomp<Ages>(
          data, {.t0 = 0, .dt = 1, .covariates = pomp::Table{{"time", {0, 9}}, {"rain", {1, 1}}}, .unit = "week"}),
      Contains("give dates here too"));
}

TEST_CASE("running totals are followed within each group, also one that joins late") {
  const pomp::Table totals =
      file("day,state,fips,cases,deaths\n1,A,1,2,0\n2,A,1,5,1\n2,B,2,10,0\n3,B,2,11,2\n3,A,1,9,1\n");
  const pomp::Table changes = pomp::reshape(totals, {.cumulative = true, .sum = true});
  CHECK(changes.column("cases") == std::vector<double>{2, 13, 5});
  CHECK(changes.column("deaths") == std::vector<double>{0, 1, 2});
}

TEST_CASE("a line list is counted into calendar months, or by its numbers") {
  const pomp::Table list = file("id,onset,day\n1,2024-01-31,0.5\n2,2024-03-01,2\n3,2024-03-31,2.5\n4,,NA\n");
  std::string heard;
  const auto warn = [&](const std::string& text) { heard += text; };
  const pomp::Table months = pomp::reshape(list, {.line_list = "onset", .every = "month", .warn = warn});
  CHECK(months.text("date") == std::vector<std::string>{"2024-01-31", "2024-02-29", "2024-03-31"});
  CHECK(months.column("count") == std::vector<double>{1, 0, 2});
  CHECK_THAT(heard, Contains("1 of 4 cases have no 'onset'"));
  CHECK(pomp::reshape(list, {.line_list = "day", .warn = warn}).column("count") == std::vector<double>{1, 1, 1});
}

TEST_CASE("warnings come in order and in the words of C++, also before a refusal") {
  const pomp::Table totals{{"day", {1, 2, 4, 5}}, {"n", {5, 9, 7, 8}}};
  std::vector<std::string> heard;
  const auto warn = [&](const std::string& text) { heard.push_back(text); };
  CHECK_THROWS_WITH(pomp::reshape(totals, {.cumulative = true, .every = "2", .warn = warn}),
                    Contains("falls by 2 at 4") && Contains("ReshapeOptions::negative = \"zero\""));
  REQUIRE(heard.size() == 2);
  CHECK_THAT(heard[0], Contains("rows are skipped before 4") && Contains("Binding::gaps = \"span\""));
  CHECK_THAT(heard[1], Contains("the rows from 5 on") && Contains("ReshapeOptions::to"));
}

TEST_CASE("an interval whose last row is skipped is joined to the next, or is missing") {
  const pomp::Table days{{"day", {1, 2, 3, 5, 6, 7, 8}}, {"n", {1, 2, 3, 9, 6, 7, 8}}};
  const pomp::Table joined = pomp::reshape(days, {.every = "2", .binding = {.gaps = "span"}});
  CHECK(csv(joined) == "day,n\n2,3\n6,18\n8,15\n");
  CHECK(csv(pomp::reshape(days, {.every = "2", .binding = {.gaps = "missing"}})) == "day,n\n2,3\n4,NA\n6,15\n8,15\n");
}

TEST_CASE("a stream is reshaped from one report to the next, and is not lost in silence") {
  const pomp::Table totals = file("day,cases,deaths\n1,1,\n2,3,20\n3,6,\n4,10,50\n");
  std::vector<std::string> heard;
  const auto warn = [&](const std::string& text) { heard.push_back(text); };
  CHECK(csv(pomp::reshape(totals, {.cumulative = true, .warn = warn, .streams = {{"deaths", 2}}})) ==
        "day,cases,deaths\n1,1,NA\n2,2,20\n3,3,NA\n4,4,30\n");
  CHECK(heard.empty());
  pomp::reshape(totals, {.cumulative = true, .warn = warn});
  REQUIRE(heard.size() == 1);
  CHECK_THAT(heard[0], Contains("2 of the 2 values of 'deaths' are lost"));
}

TEST_CASE("a column for each group is chosen from, spread or added up") {
  put("shape.csv", "day,young,old\n1,3,-\n2,5,9\n");
  const pomp::Table ages = pomp::read_csv("shape.csv", {.dash = "zero"});
  CHECK(csv(pomp::reshape(ages, {.wide = true, .sum = true})) == "day,value\n1,3\n2,14\n");
  CHECK(csv(pomp::reshape(ages, {.wide = true, .spread = "age"})) == "day,value_1,value_2\n1,3,0\n2,5,9\n");
  CHECK(pomp::reshape(ages, {.where = {{"age", "old"}}, .wide = true}).column("value") == std::vector<double>{0, 9});
}

TEST_CASE("the columns of a matrix follow its rows, however their labels are spelled") {
  const auto read = [](const char* text) {
    put("matrix.csv", text);
    return pomp::detail::read_square_matrix("matrix.csv", {}).by_rows;
  };
  for (const char* text : {",School,Young\nyoung,2,1\nschool,4,3\n", ",X65.,X0.64\n0-64,2,1\n65+,4,3\n",
                           ",young,schol\nyoung,1,2\nschool,3,4\n", ",1,2\n0,1,2\n1,3,4\n", ",<5,>5\n<5,1,2\n>5,3,4\n",
                           ",V1,V2\nyoung,1,2\nold,3,4\n", "0,1\n1,2\n3,4\n"}) {
    CAPTURE(text);
    CHECK(read(text) == std::vector<double>{1, 2, 3, 4});
  }
  CHECK_THROWS_WITH(read(",schol,young\nyoung,2,1\nschool,4,3\n"), Contains("'schol' seems to go with row 'school'"));
  CHECK_THROWS_WITH(read("1,2\n3,4\n5,6\n"), Contains("3 rows of 2 numbers"));
  CHECK_THROWS_WITH(read("NaN,2\n3,4.25\n"), Contains("the first row has a cell that is no number"));
  CHECK_THROWS_WITH(read("0.5,2\n3,4.5\n5,6\n"), Contains("3 rows of 2 numbers"));
}

#ifdef POMP_ZLIB
TEST_CASE("a table is packed if its name ends in .gz") {
  const pomp::Table table{{"day", {1, 2}}, {"n", {3, 4}}};
  table.write_csv("packed.csv.gz");
  CHECK(std::ifstream("packed.csv.gz").get() == 0x1F);
  CHECK(csv(pomp::read_csv("packed.csv.gz")) == "day,n\n1,3\n2,4\n");
}
#endif
