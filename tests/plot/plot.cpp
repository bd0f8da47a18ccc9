#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <limits>
#include <pomp/plot/arrange.hpp>
#include <string>
#include <string_view>
#include <support/catch.hpp>
#include <vector>

namespace {

using pomp::Figure;
using pomp::detail::Axis;
using pomp::detail::figure_of;
using pomp::detail::Panel;
using pomp::detail::Scale;
using pomp::detail::xml_text;
using Values = std::vector<double>;

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

int occurrences(std::string_view text, std::string_view part) {
  int count = 0;
  for (auto at = text.find(part); at != std::string_view::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

std::string tick_labels(Scale scale, const Values& values) {
  Axis axis(scale);
  axis.include(values);
  std::string labels;
  for (const double tick : axis.ticks(7)) labels += (labels.empty() ? "" : " ") + pomp::detail::tick_label(tick);
  return labels;
}

/// The panel's first layer in a 100 by 100 frame whose axes run from 0 to 1.
std::string drawn(const Panel& panel) { return draw_layer({.width = 100, .height = 100}, panel.layers.front()); }

}  // namespace

TEST_CASE("ticks are round numbers") {
  CHECK(tick_labels(Scale::linear, {1, 53}) == "0 10 20 30 40 50");
  CHECK(tick_labels(Scale::linear, {-0.1, 0.4}) == "-0.1 0 0.1 0.2 0.3 0.4");
  CHECK(tick_labels(Scale::linear, {3'570'000, 3'570'100}) == "3570000 3570020 3570040 3570060 3570080 3570100");
  CHECK(tick_labels(Scale::linear, {0, 2.5e7}) == "0 5000000 1e+07 1.5e+07 2e+07 2.5e+07");
  CHECK(tick_labels(Scale::log, {0, 1, 1e4}) == "1 10 100 1000 10000");
  CHECK(tick_labels(Scale::log, {1, 60}) == "1 2 5 10 20 50");
  CHECK(tick_labels(Scale::log, {11, 14}) == "11 11.5 12 12.5 13 13.5 14");
  CHECK(tick_labels(Scale::sqrt, {0, 1000}) == "0 20 100 200 500 1000");
}

TEST_CASE("empty, constant and extreme data give usable axes") {
  constexpr double greatest = std::numeric_limits<double>::max();
  const Scale scale = GENERATE(Scale::linear, Scale::log, Scale::sqrt);
  for (const Values& values : {Values{}, Values{0}, Values{7, 7}, Values{-3}, Values{not_a_number, infinity},
                               Values{1, 1 + 1e-15}, Values{1, 1 + 1e-9}, Values{5e-324, 1e-320},
                               Values{1e-200, 2e-200}, Values{-greatest, greatest}, Values{1e-300, greatest}}) {
    CAPTURE(scale, values);
    Axis axis(scale);
    axis.include(values);
    const Values ticks = axis.ticks(7);
    CHECK((ticks.size() >= 2 && ticks.size() <= 10));
    for (const double tick : ticks) CHECK(axis.fraction(tick) == Approx(0.5).margin(0.501));

    Panel panel{.y_scale = scale};
    panel.line(values, values).points(values, values, values, values).band(values, values, values);
    panel.horizontal_rule(not_a_number).vertical_rule(infinity);
    const std::string svg = figure_of("", {panel}).svg();
    CHECK(occurrences(svg, "nan") + occurrences(svg, "inf") == 0);
  }
  CHECK_THAT(figure_of("Nothing", {}).svg(), Contains("</svg>"));
}

TEST_CASE("layers are drawn where their values lie") {
  const Values x{0, 0.5};
  const Values y{0.25, 0.5};
  const Values low{0, 0.1};
  const Values high{0.5, 1};
  CHECK_THAT(drawn(Panel{}.line(x, y)), Contains("\"M0.0 75.0L50.0 50.0\""));
  CHECK_THAT(drawn(Panel{}.band(x, low, high)), Contains("\"M0.0 50.0L50.0 0.0L50.0 90.0L0.0 100.0Z\""));
  CHECK_THAT(drawn(Panel{}.points(x, y, low, high)), Contains("M50.0 90.0L50.0 0.0") && Contains("M50.0 50.0h"));
  CHECK_THAT(drawn(Panel{}.horizontal_rule(0.25)), Contains("\"M0.0 75.0L100.0 75.0\""));
  CHECK_THAT(drawn(Panel{}.vertical_rule(0.25)), Contains("\"M25.0 0.0L25.0 100.0\""));
  CHECK_THROWS_WITH(Panel{}.line(x, Values{1}), Contains("2 x values but 1"));
  CHECK_THROWS_AS(figure_of("", {}, 0), pomp::InputError);
}

TEST_CASE("a value that is not finite breaks a line") {
  const Values x{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6};
  const Values y{1, 1, not_a_number, 1, infinity, 1, 1};
  CHECK_THAT(drawn(Panel{}.line(x, y)),
             Contains("\"M0.0 0.0L10.0 0.0M50.0 0.0L60.0 0.0\"") && Contains("\"M30.0 0.0h.1\""));
}

TEST_CASE("a long series is thinned but keeps its spikes") {
  Values x;
  Values y;
  for (int i = 0; i < 100'000; ++i) {
    x.push_back(i * 1e-5);
    y.push_back(i % 7 == 0 ? not_a_number : 0.5 + 0.1 * std::sin(i));
  }
  y[50'500] = 1;
  for (const std::string& svg :
       {drawn(Panel{}.line(x, y)), drawn(Panel{}.band(x, y, y)), drawn(Panel{}.points(x, y))}) {
    CHECK(svg.size() < 10'000);
    CHECK_THAT(svg, Contains("50.5 0.0"));
  }
}

TEST_CASE("equal labels share a legend entry") {
  const Values x{1, 2};
  Panel panel{.title = "Cases", .x_label = "week", .y_label = "reports"};
  panel.line(x, x, {.label = "simulated"}).line(x, x, {.label = "simulated"}).points(x, x, {.label = "data"});
  const std::string svg = figure_of("Consett", {panel, panel, panel}, 2).svg();
  CHECK(occurrences(svg, ">simulated<") == 1);
  CHECK(occurrences(svg, ">data<") == 1);
  for (const auto* text : {">Cases<", ">week<", ">reports<"}) CHECK(occurrences(svg, text) == 3);
}

TEST_CASE("any bytes become valid XML text") {
  CHECK(xml_text("a<b & \"c\">\n") == "a&lt;b &amp; &quot;c&quot;&gt; ");
  CHECK(xml_text("β ≤ 𝑅") == "β ≤ 𝑅");
  CHECK(xml_text("βββ", 3) == "βββ");
  CHECK(xml_text("ββββ", 3) == "ββ&#8230;");
  // A control character, Latin-1, a cut sequence, an overlong one, a surrogate, U+FFFF, and one beyond U+10FFFF.
  for (const std::string_view bad :
       {"\x01", "\xe9", "\xe2\x89", "\xc0\xaf", "\xed\xa0\x80", "\xef\xbf\xbf", "\xf4\x90\x80\x80"}) {
    CHECK(occurrences(xml_text(bad), "&#65533;") == std::ssize(bad));
  }

  Panel panel{.title = "<b>", .x_label = "<b>", .y_label = "<b>"};
  const std::string svg = figure_of("<b>", {panel.horizontal_rule(1, {.label = "<b>"})}).svg();
  CHECK(occurrences(svg, "<b>") == 0);
  CHECK(occurrences(svg, "&lt;b&gt;") == 6);
}

TEST_CASE("a figure is saved as its SVG") {
  const Figure figure = figure_of("Saved", {Panel{}});
  const std::filesystem::path path = "saved_figure.svg";
  figure.save(path);
  std::ifstream file(path);
  std::string saved;
  std::getline(file, saved, '\0');
  CHECK(saved == figure.svg());
  file.close();
  std::filesystem::remove(path);
  CHECK_THROWS_AS(figure.save("no/such/folder/figure.svg"), pomp::Error);
}
