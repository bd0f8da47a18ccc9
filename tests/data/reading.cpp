// Reading files into tables, and binding tables to observations, covariates and parameters.

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <pomp/data/covariates.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/observations.hpp>
#include <pomp/data/parameter_table.hpp>
#include <pomp/model/splines.hpp>
#include <pomp/pomp.hpp>
#include <random>
#include <sstream>

#include "support/catch.hpp"

namespace {

using namespace std::string_literals;
using pomp::Binding;
using pomp::Table;
using pomp::detail::CovariateLookup;
using pomp::detail::Names;
using Values = std::vector<double>;

/// The table in a file called f.csv that holds this text.
Table parse(std::string_view text, pomp::CsvOptions options = {}) {
  return pomp::detail::parse_csv(text, "f.csv", options);
}

/// The series that a model which observes counts of these names gets from such a file.
pomp::detail::Series counts(std::string_view text, const Binding& binding = {}, const Names& names = {"reports"}) {
  return pomp::detail::bind_observations(parse(text), names, std::vector<bool>(names.size(), true), binding);
}

/// The message with which the action is refused.
std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const pomp::InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
    bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
  }
  return bytes;
}

double covariate_at(const CovariateLookup& lookup, double t) {
  double value = 0;
  lookup.at(t, &value);
  return value;
}

}  // namespace

TEST_CASE("every ordinary form of a file gives the same series") {
  const std::string forms[] = {
      "week,cases\n1.5,12\n2,1200\n",
      "\xEF\xBB\xBFweek,cases\r\n1.5,12\r2,1200",
      utf16(u"\uFEFFweek\tcases\r\n1.5\t12\r\n2\t1200\r\n", false),
      utf16(u"\uFEFFweek,cases\n1.5,12\n2,1200\n", true),
      utf16(u"week,cases\n1.5,12\n2,1200\n", false),
      "Woche;F\xE4lle\n1,5;12\n2;1.200\n",
      "week;cases\n1,5;12\n2;1\u00A0200\n",
      "week,cases\n1.5,12\n2,\"1,200\"\n",
      "Measles by week\n  week \t cases\n   1.5      12\n     2    1200  \n",
      "week|cases\n1.5|12\n2|1200\n",
      "\"WEEK\" , \"Reports\" \n \"1.5\", +12.0\n2 ,1.2e3\n",
      "week,\tcases\n1.5,\t12\n2,\t1200\n",
      "week,cases,,\n\n1.5,12,,see notes\n,,,\n  \n2,1200,,\n,,,\n",
      "Measles, Consett, 1948\nSource,ONS\nRows,2\n\nweek,cases\n1.5,12\n# checked\n2,1200\n",
      "1948 measles, Consett\nweek,cases\n1.5,12\n2,1200\n",
      "sep=;\nweek;cases\n1.5;12\n2;1200\n",
      "When,What\nweek,cases\n1.5,12\n2,1200\n",
      "time,reports,other\nweeks,count,count\n1.5,12,0\n2,1200,0\n",
      "# week cases\n1.5e+00 1.2e+01\n2.0e+00 1.2e+03\n",
      "\"\",\"week\",\"cases\"\n\"1\",1.5,12\n\"2\",2,1200\n",
      "\"week\" \"cases\"\n\"1\" 1.5 12\n\"2\" 2 1200\n",
      ",Unnamed: 0,week,cases\n0,0,1.5,12\n1,1,2.0,1200\n",
      "X,week,cases\n1,1.5,12\n2,2,1200\n",
      "cases,note,week\n12,\"a, \"\"b\"\"\nc\",1.5\n1200,,2\n",
      "date,time,cases\n1950-01-06,1.5,12\n1950-01-13,2,1200\n",
  };
  for (const std::string& text : forms) {
    CAPTURE(text);
    const Binding binding{.time = text.starts_with("Woche") ? "woche" : ""};
    const auto series = counts(text, binding);
    CHECK(series.times == Values{1.5, 2});
    CHECK(series.values == Values{12, 1200});
  }
}

TEST_CASE("what is wrong or ambiguous is refused with its place") {
  const std::pair<std::string, std::string> cases[] = {
      {"week,cases\n1,2\n\n2,few\n", "f.csv, line 4, column 'cases': 'few' is not a number"},
      {"week,cases\nx,y\n2,3\n", "line 2, column 'week': 'x'"},
      {"week,cases\n1,2\nweek,cases\n2,3\n", "line 3, column 'week': 'week'"},
      {"week,cases\n1,-2\n", "'-2' is negative"},
      {"week,cases\n1,2.50\n", "'2.50' is not a whole number"},
      {"week,cases\n1,1e17\n", "over 2^53"},
      {"week,cases\n1,Inf\n", "not finite"},
      {"week,cases\n1,-\n", "zero or missing"},
      {"week,cases\n1,\"1,234\"\n", "thousands separator"},
      {"week;cases\n1;1.000\n", "thousands separator"},
      {"week,cases\n1,1\n2,1,234\n", "line 3: the header names 2 columns, but this row has 3"},
      {"week,cases\n1,1\n2\n", "line 3: the header names 2 columns, but this row has 1"},
      {"week,cases\n51,0\n52,0\n1,0\n", "line 4, column 'week': '1' starts the count again"},
      {"week,cases\n1,0\n1,0\n", "repeats"},
      {"week,cases\nNA,0\n", "is not a time"},
      {"town,week,cases\nHull,1,1\nHull,2,1\nTotal,3,2\n", "line 4, column 'town': 'Total' marks a row of totals"},
      {"week,cases,deaths\n1,2,3\n", "'cases', 'deaths'; choose one with Binding::columns"},
      {"day,week,cases\n7,1,2\n", "'day', 'week'; choose one with Binding::time"},
      {"week,reports,reports\n1,2,3\n", "columns 2 and 3 are both named 'reports'"},
      {"cases\n1\n2\n", "no column of times"},
      {"reports\n1\n2\n", "no column of times"},
      {",cases\n0,1\n1,2\n", "no column of times"},
      {"1,0\n2,3\n", "line 1: found '1' where the names of the columns belong"},
      {"1 0\n2 3\n", "names of the columns"},
      {"1950-01-06,0\n1950-01-13,3\n", "names of the columns"},
      {"week,cases,note\n1,2,\"a\n2,3,\"b\n", "line 2 opens a quote"},
      {"week,cases\n", "no rows of data"},
      {" \n\n", "is empty"},
      {"PK\x03\x04", "spreadsheet"},
      {"week,cases\n1,\0\n"s, "zero bytes"},
      {"week,cases\n1," + std::string(1 << 20, '1'), "line 2 is longer than 1 MiB"},
      {"week,cases\n1,2" + std::string(20000, ','), "over 16384 columns"},
  };
  for (const auto& each : cases) {
    CAPTURE(each.first.substr(0, 80));
    CHECK_THAT(refusal([&] { counts(each.first); }), Contains(each.second));
  }
  CHECK_THAT(refusal([] { pomp::read_csv("/dev/zero"); }), Contains("zero bytes"));
  CHECK_THAT(refusal([] { pomp::read_csv("no/such.csv"); }), Contains("cannot read no/such.csv"));
}

TEST_CASE("text is decoded to UTF-8") {
  CHECK(parse("t,\x80\xE9\n1,2\n").names()[1] == "\u20AC\u00E9");
  CHECK(parse(utf16(u"\uFEFFt,\U0001F600\u00E9\n1,2\n", false)).names()[1] == "\U0001F600\u00E9");
}

TEST_CASE("the decimal mark comes from the column, the file or the options") {
  CHECK(parse("t;x\n1;1,234\n").column("x") == Values{1.234});
  CHECK(parse("t;x\n1.5;1.234\n").column("x") == Values{1.234});
  CHECK(parse("t,x,note\n1,1.234,\"1,5\"\n").column("x") == Values{1.234});
  CHECK(parse("t;x\n1;1.234\n", {.decimal = ','}).column("x") == Values{1234});
  CHECK(parse("t,x\n1,\"1,234\"\n", {.decimal = '.'}).column("x") == Values{1234});
  CHECK_THAT(refusal([] { parse("t;x\n1;1,5\n2;2.5\n").column("x"); }), Contains("line 3"));
}

TEST_CASE("missing values keep their rows") {
  for (const std::string missing : {"", "NA", "nan", "N/A", "#N/A", "<NA>", "NULL", "None", "."}) {
    const auto series = counts("cases,week\n" + missing + ",1\n3,2\n");
    CHECK(series.times == Values{1, 2});
    CHECK(std::isnan(series.values[0]));
  }
  const auto no_data = counts("week\n1\n2\n", {}, {"a", "b"});
  CHECK(std::count_if(no_data.values.begin(), no_data.values.end(), [](double x) { return std::isnan(x); }) == 4);
}

TEST_CASE("columns bind by name") {
  CHECK(counts("t,b,a,A\n1,2,3,4\n2,5,6,7\n", {}, {"A", "B", "a"}).values == Values{4, 2, 3, 7, 5, 6});
  CHECK(counts("week,cases,deaths\n1,2,3\n", {.columns = {{"reports", "Deaths"}}}).values == Values{3});
  CHECK(counts("time,0,5\n1,2,3\n", {.columns = {{"reports", "5"}}}).values == Values{3});
  CHECK(counts("semana,casos\n1,5\n2,3\n").time_name == "semana");
  CHECK_THAT(refusal([] {
               counts("t,a\n1,2\n", {}, {"a", "b"});
             }),
             Contains("unknown column 'b'") && Contains("choose another with Binding::columns"));
  CHECK_THAT(refusal([] { counts("t,a\n1,2\n", {.columns = {{"report", "a"}}}); }), Contains("mean 'reports'"));
  CHECK_THAT(refusal([] { counts("week,a\n1,2\n", {.time = "weak"}); }), Contains("mean 'week'"));
}

TEST_CASE("dates become times from an origin") {
  const Binding weeks{.origin = "2024-02-01", .unit = "week"};
  for (const std::string last :
       {"2024-03-14", "2024/3/14", "14/03/2024", "3/14/2024", "14.03.2024", "14 Mar 2024", "\"March 14, 2024\"",
        "14-MAR-2024", "2024-03-14 00:00:00", "2024-03-14T01:00:00.000+01:00", "3/14/2024 12:00 AM"}) {
    CAPTURE(last);
    CHECK(counts("onset,cases\n2024-02-08,0\n" + last + ",1\n", weeks).times == Values{1, 6});
  }
  CHECK(counts("date,cases\n1901-01-01 12:00,0\n", {.origin = "1900-01-01", .unit = "day"}).times == Values{365.5});
  CHECK(counts("date,time,cases\n2004-01-01,9,0\n", {.origin = "2000-01-01", .unit = "year"}).times == Values{4});

  const std::string both_ways = "date,cases\n02/03/2024,0\n";
  CHECK(counts(both_ways, {.origin = "2024-02-01", .unit = "day", .date_order = "dmy"}).times == Values{30});
  CHECK(counts(both_ways, {.origin = "2024-02-01", .unit = "day", .date_order = "mdy"}).times == Values{2});
  CHECK_THAT(refusal([&] { counts(both_ways, weeks); }), Contains("Binding::date_order"));
  CHECK_THAT(refusal([&] { counts(both_ways, {.date_order = "dmy"}); }), Contains("PompOptions::unit"));
  CHECK_THAT(refusal([&] { counts("date,cases\n13/01/2024,0\n01/14/2024,0\n", weeks); }), Contains("day first"));
  CHECK_THAT(refusal([&] { counts("date,cases\n2023-02-28,0\n2023-02-29,0\n", weeks); }), Contains("line 3"));
  CHECK_THAT(refusal([&] { counts("date,cases\n45323,0\n", weeks); }), Contains("serial numbers"));
}

TEST_CASE("a table made in code checks its columns and names its rows") {
  Table table{{"week", {2, 2}}};
  CHECK_THAT(refusal([&] { table.add("cases", {1}); }), Contains("has 1 values, but the table has 2 rows"));
  CHECK_THAT(refusal([&] { table.add("week", {1, 2}); }), Contains("already has"));
  CHECK_THAT(refusal([&] { pomp::detail::bind_observations(table, {"y"}, {true}, {}); }), Contains("row 2"));
  CHECK(table.text("week") == Names{"2", "2"});
}

TEST_CASE("covariates interpolate, and refuse a run outside their times") {
  const Table steps{{"time", {1, 2, 3, 4, 5, 6, 7, 8}}, {"y", {1, 2, 3, 4, 5, 6, 7, 8}}};
  const CovariateLookup held({steps, {.interpolation = pomp::Interpolation::stepwise, .extrapolate = true}}, {"y"});
  CHECK(Values{covariate_at(held, 0), covariate_at(held, 3), covariate_at(held, 3.5), covariate_at(held, 8),
               covariate_at(held, 30)} == Values{1, 3, 3, 8, 8});
  CHECK_NOTHROW(held.require_span(0, 30));

  const CovariateLookup linear(parse("t,T\n0,10\n1,20\n3,0\n"), {"T"});
  CHECK(Values{covariate_at(linear, -1), covariate_at(linear, 0.5), covariate_at(linear, 2), covariate_at(linear, 3),
               covariate_at(linear, 4)} == Values{0, 15, 10, 0, -10});
  CHECK_NOTHROW(linear.require_span(0, 3));
  CHECK_THAT(refusal([&] { linear.require_span(0, 3.5); }), Contains("0 to 3, but the run needs them from 0 to 3.5"));

  CHECK_THAT(refusal([] { CovariateLookup({}, {"pop"}); }), Contains("needs the covariates pop"));
  CHECK_THAT(refusal([&] { CovariateLookup(steps, {"pop"}); }), Contains("unknown column 'pop'"));
  CHECK_THAT(refusal([] { CovariateLookup(parse("t,y\n0,1\n1,\n"), {"y"}); }), Contains("line 3, column 'y'"));
}

TEST_CASE("parameter tables bind by name and report what they pass over") {
  using pomp::detail::bind_parameters;
  Names ignored;
  const auto sets = bind_parameters(parse("town,loglik,beta,delay,N\nHull,-Inf,7.5,4,10\nMold,-3,8,4,20\n"),
                                    {"N", "Beta", "k"}, &ignored);
  REQUIRE(sets.size() == 2);
  CHECK(Values{sets[0][0], sets[0][1], sets[1][0], sets[1][1]} == Values{10, 7.5, 20, 8});
  CHECK(std::isnan(sets[0][2]));
  CHECK(ignored == Names{"delay"});
  CHECK_THAT(refusal([] { bind_parameters(parse("N,muIR\n1,2\n"), {"N", "mu_IR"}); }), Contains("mean 'mu_IR'"));
  CHECK_THAT(refusal([] { bind_parameters(parse("N,k\n1,NA\n"), {"N", "k"}); }), Contains("line 2, column 'k'"));
  CHECK_THAT(refusal([] { bind_parameters(parse("week,cases\n1,2\n"), {"N"}); }), Contains("no column is named"));
}

TEST_CASE("periodic B-splines peak at their knots and sum to one") {
  const auto check = [](std::array<double, 4> basis, Values expected) {
    for (std::size_t k = 0; k < basis.size(); ++k) CHECK(basis[k] == Approx(expected[k]).margin(1e-14));
  };
  check(pomp::periodic_bspline<4>(0), {4. / 6, 1. / 6, 0, 1. / 6});
  check(pomp::periodic_bspline<4>(-1e-300), {4. / 6, 1. / 6, 0, 1. / 6});
  check(pomp::periodic_bspline<4>(-5, 8), {1. / 48, 23. / 48, 23. / 48, 1. / 48});
  check(pomp::periodic_bspline<4>(0.3, 1, 0), {0, 1, 0, 0});
  check(pomp::periodic_bspline<4>(0.3, 1, 1), {0, 0.8, 0.2, 0});
  check(pomp::periodic_bspline<4>(0, 1, 2), {0.5, 0.5, 0, 0});
  check(pomp::periodic_bspline<4>(0, 1, 4), {11. / 24, 11. / 24, 1. / 24, 1. / 24});
  CHECK_THROWS_AS(pomp::periodic_bspline<2>(0), pomp::InputError);
  CHECK_THROWS_AS(pomp::periodic_bspline<4>(0, 0), pomp::InputError);
}

TEST_CASE("random tables survive writing and reading") {
  std::mt19937_64 random(20240131);
  const auto random_number = [&]() -> double {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr double edges[] = {0, 1e8, 99999999, 0x1p53, 5e-324, infinity, -infinity, pomp::detail::missing_value};
    const std::uint64_t bits = random();
    const Values kinds{std::bit_cast<double>(bits), static_cast<double>(bits >> random() % 64),
                       static_cast<double>(bits % 20000) / 1000 - 10, edges[bits % std::size(edges)]};
    return kinds[random() % kinds.size()];
  };
  const auto random_text = [&] {
    const Names pieces{",", ";", "\"", "\n", "\t", " ", "#", "|", "\u00E9", "7", "'"};
    std::string text = "a";
    while (random() % 3 != 0) text += pieces[random() % pieces.size()];
    return text + 'z';
  };

  for (int trial = 0; trial < 2000; ++trial) {
    const std::size_t rows = 1 + random() % 6;
    const std::size_t columns = 1 + random() % 4;
    const std::size_t text_at = random() % 8;
    Table written;
    for (std::size_t i = 0; i < columns; ++i) {
      Values numbers(rows);
      Names texts(rows);
      std::generate(numbers.begin(), numbers.end(), random_number);
      std::generate(texts.begin(), texts.end(), random_text);
      if (i == text_at) written.add_text("label", texts);
      written.add(random_text() + std::to_string(i), numbers);
    }
    std::ostringstream file;
    written.write_csv(file);
    CAPTURE(file.str());
    const Table read = parse(file.str());
    REQUIRE(read.names() == written.names());
    REQUIRE(read.rows() == rows);
    for (const std::string& name : written.names()) {
      if (name == "label") {
        REQUIRE(read.text(name) == written.text(name));
        continue;
      }
      const Values before = written.column(name);
      const Values after = read.column(name);
      REQUIRE(std::equal(before.begin(), before.end(), after.begin(),
                         [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }));
    }
  }
}

TEST_CASE("numbers read the same without from_chars") {
  using pomp::detail::parse_by_strtod;
  CHECK(parse_by_strtod("-1.5e3") == -1500);
  CHECK(parse_by_strtod("5e-324") == 5e-324);
  CHECK(parse_by_strtod("Inf") == std::numeric_limits<double>::infinity());
  for (const char* text : {"", " 1", "+1", "0x10", "1,5", "1e999", "1e-999", "nan", "1e", "."}) {
    CHECK(!parse_by_strtod(text));
  }
}
