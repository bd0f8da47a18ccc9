#include <pomp/data/reshape.hpp>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/files.hpp>

namespace {

pomp::Table file(const char* text) {
  put("shape.csv", text);
  return pomp::read_csv("shape.csv");
}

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

TEST_CASE("an interval whose last row is skipped is joined to the next, or is missing") {
  const pomp::Table days{{"day", {1, 2, 3, 5, 6, 7, 8}}, {"n", {1, 2, 3, 9, 6, 7, 8}}};
  const pomp::Table joined = pomp::reshape(days, {.every = "2", .binding = {.gaps = "span"}});
  CHECK(csv(joined) == "day,n\n2,3\n6,18\n8,15\n");
  CHECK(csv(pomp::reshape(days, {.every = "2", .binding = {.gaps = "missing"}})) == "day,n\n2,3\n4,NA\n6,15\n8,15\n");
}
