// `fit` on models without chance, whose maxima and intervals have closed forms.
#include <Eigen/Dense>
#include <cmath>
#include <pomp/infer/infer.hpp>
#include <pomp/infer/maximum/axes.hpp>
#include <support/catch.hpp>
#include <vector>

namespace {

struct Still {
  void operator()(auto& /*x*/, const auto& /*p*/) const {}
};

/// A thousand cases are expected in all, in three shares of a whole.
struct Shares {
  POMP_STATES(X);
  POMP_PARAMS(share[3]);
  POMP_OBSERVED(cases[3]);
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p) const {
      for (std::size_t i = 0; i < 3; ++i) observe(y.cases[i], pomp::poisson(1000 * p.share[i]));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.proportions(p.share); }
  };
  using rinit = Still;
  using rprocess = pomp::Step<Still>;
  using dmeasure = pomp::Density<Reports>;
};

/// The square of `root` is measured closely, and `root` itself roughly.
struct Root {
  POMP_STATES(X);
  POMP_PARAMS(root);
  POMP_OBSERVED(square, itself);
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p) const {
      observe(y.square, pomp::normal(p.root * p.root, 0.1));
      observe(y.itself, pomp::normal(p.root, 1.0));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.real(p.root); }
  };
  using rinit = Still;
  using rprocess = pomp::Step<Still>;
  using dmeasure = pomp::Density<Reports>;
};

/// A straight line in time.
struct Line {
  POMP_STATES(X);
  POMP_PARAMS(intercept, slope, sd);
  POMP_OBSERVED(y);
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p, auto& now) const {
      observe(y.y, pomp::normal(p.intercept + p.slope * now.t, p.sd));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const {
      range.real(p.intercept, p.slope);
      range.positive(p.sd);
    }
  };
  using rinit = Still;
  using rprocess = pomp::Step<Still>;
  using dmeasure = pomp::Density<Reports>;
};

const pomp::PompOptions quiet{.t0 = 0, .dt = 1, .warn = {}};

Eigen::MatrixXd covariance_of(const pomp::detail::Axes& axes) {
  Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(4, 4);
  for (const pomp::detail::HillAxis& axis : axes) {
    const Eigen::Map<const Eigen::VectorXd> step(axis.step.data(), 4);
    covariance += step * step.transpose();
  }
  return covariance;
}

}  // namespace

TEST_CASE("each share of a whole has the binomial's estimate and interval, the largest too") {
  const std::vector<double> cases{10, 290, 700};
  const pomp::Pomp<Shares> model({{"time", {1}}, {"cases_1", {10}}, {"cases_2", {290}}, {"cases_3", {700}}}, quiet);
  const pomp::Table found =
      pomp::fit(model, {.share = {0.5, 0.3, 0.2}}, {.estimate = {"share"}, .intervals = true, .seed = 1}).table();
  for (std::size_t i = 0; i < cases.size(); ++i) {
    const std::string name = "share_" + std::to_string(i + 1);
    const auto loglik = [&](double share) {
      return cases[i] * std::log(share) + (1000 - cases[i]) * std::log1p(-share);
    };
    CHECK(found.column(name).front() == Approx(cases[i] / 1000).epsilon(1e-4));
    for (const char* end : {".lower", ".upper"}) {
      CHECK(loglik(cases[i] / 1000) - loglik(found.column(name + end).front()) == Approx(1.9207).margin(0.02));
    }
  }
}

TEST_CASE("a share that is named as specific is estimated for each unit, whatever else of its whole is") {
  const pomp::Table data{
      {"unit", {1, 2}}, {"time", {1, 1}}, {"cases_1", {10, 500}}, {"cases_2", {290, 100}}, {"cases_3", {700, 400}}};
  const pomp::PanelPomp<Shares> panel(data, {.by = "unit", .specific = {"share_1"}}, quiet);
  const auto found = pomp::fit(panel, {{.share = {0.4, 0.4, 0.2}}}, {.estimate = {"share_2"}, .seed = 1});
  CHECK(found[0].params[0].share[0] == Approx(0.01).epsilon(1e-3));
  CHECK(found[0].params[1].share[0] == Approx(0.5).epsilon(1e-3));
  CHECK_THAT(found.notes().back(), Catch::Contains("its own share_2"));
}

TEST_CASE("a line through calendar years has the least squares and their intervals, from 0 and at any scale") {
  const std::vector<double> years{2001, 2002, 2003, 2004, 2005};
  for (const double unit : {1e-6, 1.0, 1e7}) {
    // The residuals are at right angles to the years, and their squares add up to 10.
    const std::vector<double> residuals{1, -2, 0, 2, -1};
    std::vector<double> y;
    for (std::size_t i = 0; i < years.size(); ++i) y.push_back(unit * (5 * years[i] - 9000 + residuals[i]));
    const pomp::Pomp<Line> model({{"time", years}, {"y", y}}, {.t0 = 2000, .dt = 1, .warn = {}});
    const auto found = pomp::fit(model, {.intercept = 0, .slope = 0, .sd = 1},
                                 {.estimate = {"intercept", "slope", "sd"}, .intervals = true, .seed = 1});
    CAPTURE(unit);
    CHECK(found.warnings().empty());
    CHECK(found[0].params.slope / unit == Approx(5).epsilon(1e-3));
    // The profile of the slope falls by 2.5 log(1 + d^2) at a distance d.
    const double reach = std::sqrt(std::expm1(1.9207 / 2.5));
    CHECK(found.table().column("slope.upper").front() / unit == Approx(5 + reach).epsilon(0.01));
    CHECK(found.table().column("intercept.lower").front() / unit == Approx(-9000 - 2003 * reach).epsilon(0.01));
  }
}

TEST_CASE("an estimate that begins far out at the edge of its range comes back") {
  const pomp::Pomp<Shares> model({{"time", {1}}, {"cases_1", {0}}, {"cases_2", {300}}, {"cases_3", {700}}}, quiet);
  const auto found =
      pomp::fit(model, {.share = {1e-15, 0.3, 0.7}}, {.estimate = {"share"}, .intervals = true, .seed = 1});
  CHECK(found.warnings().empty());
  CHECK(found.table().column("share_1.upper").front() == Approx(-std::expm1(-1.9207 / 1000)).epsilon(0.02));
}

TEST_CASE("shares that are not estimated keep their ratio") {
  const pomp::Pomp<Shares> model({{"time", {1}}, {"cases_1", {10}}, {"cases_2", {290}}, {"cases_3", {700}}}, quiet);
  const auto best = pomp::fit(model, {.share = {0.4, 0.4, 0.2}}, {.estimate = {"share_1"}, .seed = 1})[0].params;
  CHECK(best.share[0] == Approx(0.01).epsilon(1e-4));
  CHECK(best.share[1] == Approx(0.66).epsilon(1e-4));
}

TEST_CASE("a maximum that is nearly as good has a row, and the interval takes it in") {
  const pomp::Pomp<Root> model({{"time", {1}}, {"square", {4}}, {"itself", {0.25}}}, quiet);
  const auto found = pomp::fit(model, {.root = -2}, {.box = {{"root", {-3, 3}}}, .intervals = true, .seed = 1});
  REQUIRE(found.size() == 2);
  CHECK(found[0].params.root == Approx(2).margin(0.01));
  CHECK(found[1].params.root == Approx(-2).margin(0.01));
  CHECK(found[0].loglik - found[1].loglik == Approx(1).margin(0.01));
  CHECK(found.table().column("root.lower").front() < -2);
}

TEST_CASE("the given parameters win where the box misleads, and that no other start agrees is a warning") {
  const pomp::Pomp<Root> model({{"time", {1}}, {"square", {4}}, {"itself", {2}}}, quiet);
  const auto found = pomp::fit(model, {.root = 2.1}, {.box = {{"root", {-3, -1}}}, .seed = 1});
  CHECK(found[0].params.root == Approx(2));
  REQUIRE(found.warnings().size() == 1);
  CHECK_THAT(found.warnings().front(), Catch::Contains("only one of"));
  // Remedy of lone_top.
  CHECK(pomp::fit(model, found[0].params, {.estimate = {"root"}, .seed = 1}).warnings().empty());
}

TEST_CASE("a panel's axes give the inverse of the curvature, and with one coordinate held that of the rest") {
  using namespace pomp::detail;
  // Two coordinates of one unit, one of another, and one that they share.
  const std::vector<std::size_t> owners{0, 0, 1, all_units};
  const Eigen::MatrixXd curvature{{1, 0.5, 0, 0.3}, {0.5, 1, 0, -0.2}, {0, 0, 1, 0.4}, {0.3, -0.2, 0.4, 1}};
  Axes measured;
  Square given(4);
  for (std::size_t i = 0; i < 4; ++i) {
    measured.push_back({Point(4), owners[i]});
    measured[i].step[i] = 1;
    Eigen::Map<Eigen::RowVectorXd>(given[i].data(), 4) = curvature.row(static_cast<Eigen::Index>(i));
  }
  const Axes axes = independent_axes(measured, given, 0.01);
  CHECK(covariance_of(axes).isApprox(curvature.inverse()));
  const Eigen::MatrixXd rest = covariance_of(holding(axes, 3, all_units)).topLeftCorner(3, 3);
  CHECK(rest.isApprox(curvature.topLeftCorner(3, 3).inverse()));
}
