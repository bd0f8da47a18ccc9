// Results of inference that must not be taken at face value in silence.
#include <algorithm>
#include <infer/models.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/files.hpp>
#include <support/heard.hpp>

namespace {

pomp::Pomp<Gaussian> listened(Heard& heard, std::size_t count = 5) {
  pomp::Table table = pomp::time_grid(1, static_cast<double>(count));
  table.add("y", gaussian_data(count));
  return {table, heard.in()};
}

/// The exact log likelihood is that of Poisson counts with mean base + factor * imports.
struct Imported {
  POMP_STATES(H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(base, imports);
  POMP_OBSERVED(cases);
  struct Start {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      flow.from(pomp::outside, pomp::to(x.H, p.base + now.model.factor * p.imports));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.cases, pomp::poisson(x.H + 1));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const { range.non_negative(p.base, p.imports); }
  };
  using rinit = Start;
  using rprocess = pomp::Gillespie<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using ranges = Ranges;

  double factor = 1;
};

std::vector<double> imports_profile(Heard& heard, double factor, const std::string& checkpoint,
                                    std::int64_t max_events = 100000) {
  const pomp::Pomp<Imported> model({{"time", {1, 2, 3}}, {"cases", {20, 25, 22}}},
                                   heard.in({.t0 = 0, .max_events = max_events}), {factor});
  return pomp::profile(model, {{.base = 2, .imports = 0}}, "imports", {0, 5, 20, 40},
                       {.particles = 100,
                        .iterations = 4,
                        .walk = {.sd = {{"base", 0.02}}},
                        .reps = 2,
                        .checkpoint = checkpoint,
                        .seed = 1})
      .table()
      .column("loglik");
}

}  // namespace

TEST_CASE("a checkpoint never gives an old model's results") {
  Heard heard;
  const auto old = imports_profile(heard, 1, "changed.checkpoint");
  const std::string saved = contents("changed.checkpoint");
  heard.take();
  CHECK(imports_profile(heard, 1, "changed.checkpoint") == old);
  CHECK_THAT(heard.take(), Contains("reusing 4 of 4 starts from changed.checkpoint"));
  const auto changed = imports_profile(heard, 7, "changed.checkpoint");
  CHECK_THAT(heard.take(), Contains("have changed") && !Contains("reusing"));
  CHECK(changed == imports_profile(heard, 7, ""));
  CHECK(changed[3] < old[3] - 100);
  CHECK(contents("changed.checkpoint.old") == saved);
  // Remedy of changed_model.
  heard.take();
  CHECK(imports_profile(heard, 1, "another.checkpoint") == old);
  CHECK_THAT(heard.take(), !Contains("have changed"));
}

TEST_CASE("a start that failed on a limit runs again once that is raised") {
  Heard heard;
  CHECK(std::isnan(imports_profile(heard, 1, "limited.checkpoint", 30)[3]));
  heard.take();
  const auto raised = imports_profile(heard, 1, "limited.checkpoint");
  CHECK_THAT(heard.take(), Contains("reusing 2 of 4"));
  CHECK(raised == imports_profile(heard, 1, ""));
  CHECK(pomp::read_csv("limited.checkpoint").rows() == 4);
}

TEST_CASE("a profile in which nothing walks is called a slice") {
  Heard heard;
  pomp::profile(listened(heard), {truth}, "a", {0.5, 0.6}, {.particles = 100, .walk = {.sd = {{"a", 0.1}}}, .seed = 1});
  CHECK_THAT(heard.take(), Contains("this is a slice"));
}

TEST_CASE("a summary of paths that have collapsed says how many are distinct") {
  Heard heard;
  const auto paths = pomp::pfilter(listened(heard, 400), truth, {.particles = 200, .paths = 200, .seed = 1}).paths();
  CHECK(heard.take().empty());
  paths.summary();
  const Eigen::VectorXd first = paths["x"].row(0);
  CHECK_THAT(heard.take(),
             Contains("of the 200 paths only " + std::to_string(std::set(first.begin(), first.end()).size()) + " "));
  pomp::pfilter(listened(heard), truth, {.particles = 5000, .paths = 200, .seed = 1}).paths().summary();
  CHECK(heard.take().empty());
}

TEST_CASE("a noisy or impossible likelihood gets a warning") {
  Heard heard;
  const pomp::Pomp<consett::Sir<>> model(consett::data(), heard.in(consett::daily_steps()));
  auto params = sir_fit;
  pomp::likelihood(model, params, {.seed = 1});
  CHECK(heard.take().empty());
  pomp::likelihood(model, {.Beta = 8, .mu_IR = 0.5, .N = 38000, .eta = 0.03, .rho = 0.5, .k = 10},
                   {.particles = 2000, .seed = 1});
  CHECK_THAT(heard.take(), Contains("standard error of") && Contains("more particles"));
  params.mu_IR = 0;
  pomp::pfilter(model, params, {.particles = 50, .seed = 1});
  CHECK_THAT(heard.take(), Contains("the likelihood is 0"));
  pomp::mif2(model, params, {.particles = 50, .iterations = 1, .walk = {.sd = {{"Beta", 0.02}}}, .seed = 1});
  CHECK_THAT(heard.take(), Contains("mif2 had likelihood 0"));
}

TEST_CASE("an sd that is too wide for the log scale gets a warning") {
  Heard heard;
  pomp::mif2(listened(heard), truth, {.particles = 9, .iterations = 1, .walk = {.sd = {{"tau", 5}}}, .seed = 1});
  CHECK_THAT(heard.take(), Contains("sd of tau is 5, but it is on the log scale"));
  pomp::mif2(listened(heard), truth, {.particles = 9, .iterations = 1, .walk = {.sd = {{"x0", 5}}}, .seed = 1});
  CHECK(heard.take().empty());
}

TEST_CASE("starts outside a range get a warning before the run") {
  Heard heard;
  std::vector starts(2, truth);
  starts[1].a = 2;
  const pomp::SearchOptions options{
      .walk = {.sd = {{"a", 0.1}}}, .seed = 1, .progress = [](double) { throw pomp::RunError("begun"); }};
  CHECK_THROWS_WITH(pomp::search(listened(heard), starts, options), "begun");
  CHECK_THAT(heard.take(), Contains("start 2: parameter a is 2"));
}

TEST_CASE("a proportion of 0 without an sd stays 0") {
  auto start = truth;
  start.w[0] = 0.9, start.w[1] = 0.1, start.w[2] = 0;
  const auto end =
      pomp::mif2(gaussian({1, 2}), start,
                 {.particles = 9, .iterations = 2, .walk = {.sd = {{"w_1", 0.1}, {"w_2", 0.1}}}, .seed = 1})
          .params();
  CHECK(end.w[2] == 0);
  CHECK(end.w[0] != Approx(0.9));
  CHECK(end.w[0] + end.w[1] == Approx(1));
}

TEST_CASE("a proportion can be held or profiled while the others walk") {
  Heard heard;
  const pomp::RandomWalk walk{.sd = {{"w", 0.1}, {"w_3", 0}}};
  const auto held =
      pomp::mif2(listened(heard), truth, {.particles = 9, .iterations = 2, .walk = walk, .seed = 1}).params();
  CHECK(held.w[2] == 0.5);
  CHECK(held.w[0] != Approx(0.2));
  CHECK(held.w[0] + held.w[1] == Approx(0.5));
  const auto point = pomp::profile(listened(heard), {truth}, "w_1", {0.7},
                                   {.particles = 99, .iterations = 2, .walk = {.sd = {{"w", 0.1}}}, .seed = 1})[0];
  CHECK(point.params.w[0] == 0.7);
  CHECK(point.params.w[1] + point.params.w[2] == Approx(0.3));
  CHECK(heard.take().empty());
}

TEST_CASE("what a temporary result gives outlives it") {
  const auto model = gaussian({1, 2, 3});
  const auto run = [&](std::uint64_t seed) { return model.simulate(truth, {.nsim = 50, .seed = seed}); };
  auto view = run(1)["x"];
  auto row = run(1)["x"].row(2);
  const auto other = run(2), kept = run(1);
  CHECK((view == kept["x"] && row == kept["x"].row(2)));
  const Eigen::Map<const Eigen::Matrix<double, -1, -1, Eigen::RowMajor>, 0, Eigen::OuterStride<>> spelled_out =
      kept["x"];
  CHECK(spelled_out == view);
  const auto& ess = pomp::pfilter(model, truth, {.seed = 1}).ess();
  const auto later = pomp::pfilter(model, truth, {.seed = 2}), same = pomp::pfilter(model, truth, {.seed = 1});
  CHECK(ess == same.ess());
}
