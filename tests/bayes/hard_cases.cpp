// R0, matches and samplers on models that mislead their simplest forms, and the remedies of their doubts.
#include <cmath>
#include <functional>
#include <numbers>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/heard.hpp>

namespace {

enum class Route {
  direct,
  births,
  waning,
  deaths,
  seasons,
  lockdown,
  water,
  burst,
  vector,
  power,
  imports,
  saturation,
  stages,
  relapse,
  growth,
  counter
};

/// Along each route, one case makes 3 more in a wholly susceptible town. The `twist` is what makes that doubtful.
struct Town {
  POMP_STATES(S, I, R, E[2], W, M, H);
  POMP_ACCUMULATORS(H);
  POMP_INFECTED(I);
  POMP_PARAMS(susceptible, twist);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.S = 1000 * p.susceptible, x.R = 1000 - x.S, x.I = 1, x.M = 500; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      using pomp::outside, pomp::to;
      const Route route = now.model.route;
      auto force = 0.003 * x.I;
      if (route == Route::seasons) force *= 1 + p.twist * std::cos(2 * std::numbers::pi * now.t / 52);
      if (route == Route::lockdown && now.t > 20) force *= 1 - p.twist;
      if (route == Route::power) force = 0.003 * pomp::pow(x.I, 1 - p.twist);
      if (route == Route::imports) force = 0.003 * pomp::pow(x.I + 0.02, 1 - p.twist);
      if (route == Route::saturation) force /= 1 + x.I;
      if (route == Route::waning) force += 0.001;
      if (route == Route::counter) force += p.twist * x.H;
      if (route == Route::water || route == Route::growth || route == Route::vector) force = 0.001 * x.W;
      if (route == Route::burst) {
        flow.react(pomp::uses(x.I), pomp::makes(pomp::copies(6, x.W)), 1.0);
        flow.react(pomp::uses(x.S, x.W), pomp::makes(x.I), 0.001);
      } else {
        const double mortality = route == Route::births || route == Route::deaths ? 0.02 : 0;
        flow.from(x.S, to(route == Route::stages ? x.E[0] : x.I, force), to(outside, mortality));
        flow.from(x.I, to(x.R, route == Route::relapse ? 2 : 1).tally(x.H));
      }
      if (route == Route::births) flow.from(outside, to(x.S, 20));
      if (route == Route::deaths) flow.from(outside, to(x.S, 20 * (1 - p.twist)));
      if (route == Route::waning) flow.from(x.R, to(x.S, 0.01));
      if (route == Route::relapse) flow.from(x.R, to(x.I, 0.1), to(outside, 0.1));
      if (route == Route::stages) flow.through(x.E, to(x.I, 1));
      if (route == Route::water || route == Route::growth) flow.from(outside, to(x.W, 3 * x.I));
      if (route == Route::growth) flow.from(outside, to(x.W, p.twist * x.W));
      if (route == Route::vector) flow.from(x.M, to(x.W, 3 * x.I / 500));
      flow.from(x.W, to(outside, 1));
    }
  };
  using rprocess = pomp::Euler<Flows>;

  Route route;
};

struct TownWithCarriers : Town {
  POMP_INFECTED(I, W);
};

template <class Model = Town>
double r0_of(Heard& heard, Route route, Town::Params p = {1, 0}, double dt = 0.01) {
  return pomp::describe(pomp::Pomp<Model>(pomp::time_grid(1, 52), heard.in({.t0 = 0, .dt = dt}), Model{{route}}), p)
      .r0();
}

/// Any function of a and b as a log likelihood. It may also read a standard normal state.
struct Surface {
  POMP_STATES(z);
  POMP_PARAMS(a, b);
  POMP_OBSERVED(y);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/, auto& now) const {
      if (now.model.is_noisy) x.z = now.draw(pomp::normal(0.0, 1.0));
    }
  };
  struct Still {
    void operator()(auto& flow, const auto& /*x*/, const auto& /*p*/) const { static_cast<void>(flow); }
  };
  struct Height {
    double operator()(const auto& /*y*/, const auto& x, const auto& p, const auto& now) const {
      return now.model.height(p.a, p.b) - (now.model.is_noisy && x.z < 2.6 ? 20 : 0);
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.real(p.a, p.b); }
  };
  using rprocess = pomp::Euler<Still, pomp::Deterministic>;
  using dmeasure = pomp::Plain<Height>;

  std::function<double(double, double)> height;
  bool is_noisy = false;
};

pomp::Pomp<Surface> surface(Heard& heard, std::function<double(double, double)> height, bool is_noisy = false) {
  return {{{"time", {1}}, {"y", {0}}}, heard.in(), {std::move(height), is_noisy}};
}

double square(double x) { return x * x; }

double share_above_zero(const pomp::Posterior<Surface::Params>& posterior) {
  const auto draws = posterior.draws();
  double share = 0;
  for (const auto& p : draws) share += p.a > 0 ? 1 / static_cast<double>(draws.size()) : 0;
  return share;
}

}  // namespace

TEST_CASE("R0 is right, and quiet, along every sound route") {
  Heard heard;
  for (const Route route : {Route::direct, Route::births, Route::seasons, Route::water, Route::burst, Route::vector,
                            Route::power, Route::imports, Route::saturation, Route::stages, Route::relapse}) {
    CAPTURE(static_cast<int>(route));
    CHECK(r0_of(heard, route) == Approx(3));
    if (route != Route::vector) CHECK(r0_of<TownWithCarriers>(heard, route) == Approx(3));
    CHECK(heard.take().empty());
  }
  CHECK(r0_of(heard, Route::births, {0.4, 0}) == Approx(3));
  CHECK(r0_of(heard, Route::waning, {0.4, 0}) == Approx(3));
  CHECK(r0_of(heard, Route::direct, {0.4, 0}) == Approx(1.2));
  CHECK(heard.take().empty());
}

TEST_CASE("R0 says which of its conditions fails") {
  struct Case {
    Route route;
    double twist, r0;
    const char* words;
  };
  const double none = std::nan("");
  Heard heard;
  for (const auto& [route, twist, r0, words] : {Case{Route::seasons, 0.5, none, "from 1.5 to 4.5, and 3 on average"},
                                                {Route::lockdown, 0.5, 3, "holds only at the start"},
                                                {Route::deaths, 1, 3, "the susceptibles run out"},
                                                {Route::power, 0.03, 3, "what one case does"},
                                                {Route::power, -1, 3, "what one case does"},
                                                {Route::imports, 0.03, 2.9907, "what one case does"},
                                                {Route::growth, 2, none, "multiplies without any new case"},
                                                {Route::counter, 0.001, none, "passes through H"}}) {
    CAPTURE(words);
    const double found = r0_of(heard, route, {1, twist});
    CHECK((std::isnan(r0) ? std::isnan(found) : found == Approx(r0).epsilon(1e-4)));
    CHECK_THAT(heard.take(), Contains(words));
    // Remedy of unsound_r0.
    CHECK(r0_of(heard, route) == Approx(3));
    CHECK(heard.take().empty());
  }
  CHECK(r0_of<TownWithCarriers>(heard, Route::vector) == Approx(std::sqrt(3)));
  CHECK_THAT(heard.take(), Contains("a case leads to 3 of its own kind"));
}

TEST_CASE("a step that takes R0 past 1 is named") {
  Heard heard;
  // 0.96 * 0.125 / (1 - exp(-0.125)) = 1.021.
  CHECK(r0_of(heard, Route::direct, {0.32, 0}, 0.125) == Approx(0.96));
  CHECK_THAT(heard.take(), Contains("a case makes 1.02") && Contains("0.016"));
  // Remedy of coarse_step.
  r0_of(heard, Route::direct, {0.32, 0}, 0.016);
  CHECK(heard.take().empty());
}

TEST_CASE("a match takes its intervals from profiles where the curvature misleads") {
  Heard heard;
  const auto ends = [&](std::function<double(double, double)> height, const char* name) {
    const pomp::Table table =
        pomp::match(surface(heard, std::move(height)), {{0.1, 0.1}}, {.estimate = {"a", "b"}}).table();
    return std::pair(table.column(std::string(name) + ".lower")[0], table.column(std::string(name) + ".upper")[0]);
  };
  // A needle on a parabola, whose top is 0.1 higher for it.
  const auto needle = ends([](double a, double b) { return 0.1 * std::exp(-900 * a * a) - (a * a + b * b) / 2; }, "a");
  CHECK(needle.second == Approx(std::sqrt(3.8415 - 0.2)).margin(0.03));
  // One side is a wall.
  const auto wall = ends([](double a, double b) { return -(a * a + b * b) / 2 - (a > 0.5 ? 100 : 0); }, "a");
  CHECK((wall.first == Approx(-1.96).margin(0.03) && wall.second == Approx(0.5).margin(0.03)));
  // The ridge bends, but the profile of a is a parabola.
  const auto bent = ends([](double a, double b) { return -(a * a + square(b - a * a)) / 2; }, "a");
  CHECK(bent.second == Approx(1.96).margin(0.03));
  CHECK(heard.take().empty());
}

TEST_CASE("the remedies of a match's doubts work") {
  Heard heard;
  const auto bump =
      surface(heard, [](double a, double /*b*/) { return 4 * std::exp(-50 * square(a - 2)) - a * a / 2; });
  pomp::match(bump, {{0, 0}}, {.estimate = {"a"}});
  CHECK_THAT(heard.take(), Contains("lesser peak") && Contains("from a = 1.9"));
  // Remedy of rough_likelihood.
  CHECK(pomp::match(bump, {{1.96, 0}}, {.estimate = {"a"}}).best().loglik == Approx(2).margin(0.01));
  CHECK(heard.take().empty());

  const auto valley = surface(heard, [](double a, double b) { return a - 1e6 * square(b - a * a); });
  pomp::match(valley, {{1, 1}}, {.estimate = {"a", "b"}});
  CHECK_THAT(heard.take(), Contains("still climbing"));
  // Remedy of still_climbing.
  pomp::match(valley, {{1, 1}}, {.estimate = {"b"}});
  CHECK(heard.take().empty());
}

TEST_CASE("chains find a mode that is far from the start, or narrow") {
  Heard heard;
  // The modes at -10 and 10 are alike, and the prior's ratio between them is e^4.
  const auto twins = surface(heard, [](double a, double /*b*/) { return -square(100 - a * a) / 2; });
  const auto log_prior = [](const Surface::Params& p) { return -square(p.a - 5) / 50; };
  CHECK(share_above_zero(pomp::pmcmc(twins, {-10, 0}, {.estimate = {"a"}, .iterations = 2000, .seed = 1}, log_prior)) ==
        Approx(0.982).margin(0.01));
  const auto spike = surface(heard, [](double a, double /*b*/) {
    return std::log(0.1 * std::exp(-square(a + 5) / 2) + 900 * std::exp(-square((a - 5) / 0.001) / 2));
  });
  CHECK(share_above_zero(
            pomp::pmcmc(spike, {-5, 0}, {.priors = {{"a", pomp::uniform(-10, 10)}}, .iterations = 2000, .seed = 1})) ==
        Approx(0.9).margin(0.025));
  CHECK(heard.take().empty());
}

TEST_CASE("the remedies of the chains' doubts work") {
  Heard heard;
  pomp::PmcmcOptions options{
      .priors = {{"a", pomp::normal(0, 1)}}, .chains = 1, .iterations = 1000, .warmup = 0, .particles = 1, .seed = 1};
  const auto flat = [](double /*a*/, double /*b*/) { return 0.0; };
  pomp::pmcmc(surface(heard, flat, true), {0, 0}, options);
  CHECK_THAT(heard.take(), Contains("was stuck"));
  // Remedy of stuck_chain.
  options.particles = 500;
  pomp::pmcmc(surface(heard, flat, true), {0, 0}, options);
  CHECK_THAT(heard.take(), !Contains("was stuck"));

  options.particles = 1;
  options.iterations = 50;
  options.checkpoint = "remedy.checkpoint";
  pomp::pmcmc(surface(heard, flat), {0, 0}, options);
  CHECK_THAT(heard.take(), Contains("have not converged"));
  // Remedy of unconverged_chains.
  options.iterations = 2000;
  pomp::pmcmc(surface(heard, flat), {0, 0}, options);
  CHECK_THAT(heard.take(), Contains("reusing") && !Contains("have not converged"));
  // Remedy of reused_checkpoint.
  std::filesystem::remove(options.checkpoint);
  pomp::pmcmc(surface(heard, flat), {0, 0}, options);
  CHECK(heard.take().empty());
  std::filesystem::remove(options.checkpoint);
}

TEST_CASE("the remedies of mcap's doubts work") {
  const auto warnings = [](int points, double noise, bool swapped = false, bool with_hole = false) {
    std::vector<double> values, logliks;
    for (int i = 0; i < points; ++i) {
      values.push_back(9.0 * i / (points - 1));
      logliks.push_back(-100 - square(values.back() - 4.4) / 2 + (i % 2 == 0 ? noise : -noise));
    }
    if (with_hole) logliks[logliks.size() / 2] = -std::numeric_limits<double>::infinity();
    if (swapped) values.swap(logliks);
    Heard heard;
    try {
      pomp::mcap(values, logliks, {.warn = heard.in().warn});
    } catch (const pomp::InputError& error) {
      heard.texts.emplace_back(error.what());
    }
    return heard.take();
  };
  CHECK_THAT(warnings(7, 0.3), Contains("at 10 or more"));
  CHECK_THAT(warnings(10, 1.5), Contains("scatter"));
  CHECK_THAT(warnings(10, 0.3, true), Contains("look swapped"));
  CHECK_THAT(warnings(11, 0.3, false, true), Contains("was left out"));
  // Remedy of few_points. Remedy of scattered_points. Remedy of swapped_arguments.
  CHECK(warnings(10, 0.3).empty());
  // Remedy of point_left_out.
  CHECK(warnings(11, 0.3).empty());
}
