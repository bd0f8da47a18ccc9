// What the pictures of results show.
#include <infer/models.hpp>
#include <pomp/infer/infer.hpp>
#include <pomp/infer/objective/estimate_record.hpp>
#include <pomp/plot/plot.hpp>
#include <support/catch.hpp>
#include <support/svg.hpp>

namespace {

const std::string black = "stroke=\"#000000\"", blue = "stroke=\"#0072b2\"";

void check_shows(const std::string& picture, const std::vector<svg::Point>& path, const auto& values) {
  REQUIRE(path.size() == static_cast<std::size_t>(values.size()));
  std::size_t i = 0;
  for (const double value : values) CHECK(path[i++].y == Approx(svg::height_of(picture, value)).margin(1));
}

pomp::detail::EstimateRecord two_starts() {
  const pomp::SearchOptions options{
      .particles = 50, .iterations = 20, .walk = {.sd = {{"tau", 0.1}, {"w", 0.1}}}, .seed = 1};
  return record_of(pomp::search(gaussian({1, 2, 3}), {truth, truth}, options));
}

std::string picture_of(const pomp::detail::EstimateRecord& record, const pomp::PlotOptions& options = {}) {
  return pomp::plot(pomp::Estimates<Gaussian::Params>(pomp::detail::UntypedEstimates(record)), options).svg();
}

}  // namespace

TEST_CASE("simulations, their median and the data are drawn at their values") {
  const std::vector<double> data{1, 4, 2};
  const auto sims = gaussian(data).simulate(truth, {.nsim = 3, .seed = 1});
  const std::string lines = pomp::plot(sims).svg();
  check_shows(lines, svg::paths(lines, black).back(), data);
  REQUIRE(svg::paths(lines, blue).size() == 1 + 3);
  check_shows(lines, svg::paths(lines, blue).back(), sims["y"].col(2));

  const auto summary = sims.summary();
  const std::string bands = pomp::plot(summary).svg();
  check_shows(bands, svg::paths(bands, blue).back(), summary.quantile("y", 0.5).reshaped());
  const auto outer = svg::paths(bands, "opacity=\"0.18\"").back();
  check_shows(bands, {outer.begin(), outer.begin() + 3}, summary.quantile("y", 0.975).reshaped());
  check_shows(bands, {outer.rbegin(), outer.rbegin() + 3}, summary.quantile("y", 0.025).reshaped());
}

TEST_CASE("data between missing values show as dots") {
  const std::string picture =
      pomp::plot(gaussian({missing, 4, missing, 1, missing}).simulate(truth, {.seed = 1})).svg();
  const auto dots = svg::paths(picture, black + " stroke-width=\"7\"");
  REQUIRE(dots.size() == 1);
  check_shows(picture, dots[0], std::vector<double>{4, 1});
}

TEST_CASE("a filter's picture says that it shows one filter") {
  const auto filtered = pomp::pfilter(gaussian({1, 4, 2}), truth, {.particles = 70, .seed = 1});
  const std::string picture = pomp::plot(filtered).svg();
  CHECK_THAT(picture, Contains("One filter of 70 particles"));
  const auto terms = svg::paths(picture, blue).at(1);
  const auto& value = filtered.cond_loglik();
  CHECK((terms[1].y - terms[0].y) / (terms[2].y - terms[0].y) ==
        Approx((value[1] - value[0]) / (value[2] - value[0])).epsilon(0.01));
}

TEST_CASE("the name of an array stands for all its elements") {
  CHECK_THAT(picture_of(two_starts(), {.variables = {"w"}}),
             Contains(">w_1<") && Contains(">w_3<") && !Contains(">tau<"));
}

TEST_CASE("one dip does not flatten the traces, and a parameter over three decades gets a log axis") {
  auto record = two_starts();
  constexpr std::size_t width = 8, tau = 3;
  for (std::size_t i = 0; i <= 20; ++i) {
    record.rows[0].trace[i * width] = record.rows[1].trace[i * width] = -120 + static_cast<double>(i);
    record.rows[0].trace[i * width + tau] = std::pow(10, static_cast<double>(i) / 5 - 2);
  }
  record.rows[1].trace[5 * width] = -6000;
  const std::string picture = picture_of(record, {.variables = {"tau"}});
  CHECK(svg::height_of(picture, -120) - svg::height_of(picture, -100) > 50);
  CHECK_THAT(picture, Contains("the least is -6000"));
  const auto line = svg::paths(picture, blue).back();
  CHECK(line[10].y == Approx((line[0].y + line[20].y) / 2).margin(0.2));
}

TEST_CASE("a point of infinite standard error is marked") {
  auto record = record_of(pomp::slice(gaussian({1, 2}), truth, "a", {0.1, 0.5, 0.9}, {.particles = 50, .seed = 1}));
  CHECK_THAT(picture_of(record), Contains("Likelihood slice over a") && !Contains("unknown error"));
  record.rows[1].se = -impossible;
  const std::string picture = picture_of(record);
  REQUIRE_THAT(picture, Contains("unknown error"));
  check_shows(picture, svg::paths(picture, "#e69f00").back(), std::vector{record.rows[1].loglik});
  check_shows(picture, svg::paths(picture, blue).back(), std::vector{record.rows[0].loglik, record.rows[2].loglik});
}
