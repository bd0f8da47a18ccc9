// Writing numbers, text and tables.

#include <limits>
#include <pomp/data/csv.hpp>
#include <pomp/pomp.hpp>
#include <sstream>

#include "support/catch.hpp"

namespace {

using pomp::detail::number_text;

/// A locale that writes 1234.5 with a decimal comma and a thousands separator.
struct GroupsThousands : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  std::string do_grouping() const override { return "\3"; }
};

}  // namespace

TEST_CASE("numbers are written in their shortest exact form, and counts as integers") {
  CHECK(number_text(0.1) == "0.1");
  CHECK(number_text(0.1 + 0.2) == "0.30000000000000004");
  CHECK(number_text(-0.0) == "0");
  CHECK(number_text(-1e6) == "-1000000");
  CHECK(number_text(1e15) == "1000000000000000");
  CHECK(number_text(0x1p53) == "9007199254740992");
  CHECK(number_text(0x1p64) == "1.8446744073709552e+19");
  CHECK(number_text(std::numeric_limits<double>::quiet_NaN()) == "NA");
  CHECK(number_text(-std::numeric_limits<double>::infinity()) == "-Inf");
  int first_wrong = -1;
  for (int n = 0; n < 100'100'000; n += n < 110'000 ? 1 : 997) {
    if (number_text(n) == std::to_string(n)) continue;
    first_wrong = n;
    break;
  }
  CHECK(first_wrong == -1);
}

TEST_CASE("text is quoted, and is never a formula") {
  using pomp::detail::csv_text;
  CHECK(csv_text(".id") == ".id");
  CHECK(csv_text("a,\"b\"") == "\"a,\"\"b\"\"\"");
  for (const std::string formula : {"=1+1", "+a", "-a", "@a", "\t=a"}) {
    CHECK(csv_text(formula) == "\"'" + formula + '"');
  }
}

TEST_CASE("a table is written with commas and points, whatever its source or the stream's locale") {
  std::ostringstream out;
  out.imbue(std::locale(out.getloc(), new GroupsThousands));
  pomp::detail::parse_csv("t;x;town\n1;-1.234,5;Hull\n2;;=x\n", "f.csv", {}).write_csv(out);
  CHECK(out.str() == "t,x,town\n1,-1234.5,Hull\n2,NA,\"'=x\"\n");
}
