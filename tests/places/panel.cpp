#include <fstream>
#include <numeric>
#include <pomp/infer/fit/simplex.hpp>
#include <pomp/plot/plot.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>
#include <support/gompertz.hpp>
#include <support/heard.hpp>

namespace {

using Panel = pomp::PanelPomp<Gompertz>;
constexpr Gompertz::Params usual{.r = 0.3, .sigma = 0.2, .K = 1, .tau = 0.1};

/// Units of unequal length and start, each with its own K and a gap.
struct Study {
  explicit Study(std::size_t count = 5) {
    std::vector<std::string> unit;
    std::vector<double> time, y;
    for (std::size_t u = 0; u < count; ++u) {
      truth.push_back(usual), truth[u].K = 1 + 0.5 * static_cast<double>(u);
      const double first = 1 + 3 * static_cast<double>(u), last = first + 20 + 8 * static_cast<double>(u);
      const auto sims = pomp::Pomp<Gompertz>(pomp::time_grid(first, last), {.t0 = first - 1, .dt = 1})
                            .simulate(truth[u], {.seed = u + 1});
      const Eigen::VectorXd drawn = sims["Y"].col(0);
      series.emplace_back(drawn.begin(), drawn.end())[3 + u] = std::nan("");
      for (std::size_t k = 0; k < series[u].size(); ++k)
        unit.push_back(std::string(1, static_cast<char>('a' + u))), time.push_back(sims.times()[k]),
            y.push_back(series[u][k]);
    }
    table = {{"time", time}, {"Y", y}};
    table.add_text("pond", unit);
  }

  Panel panel(bool joint = false) const {
    return {table, {.by = "pond", .specific = {"K"}, .lead_in = 1, .joint = joint}, {.dt = 1, .strict = true}};
  }

  /// By Kalman's filter on the logarithms.
  double exact(std::size_t u, const Gompertz::Params& p) const {
    const double a = std::exp(-p.r);
    double mean = 0, variance = 0, loglik = 0;
    for (const double y : series[u]) {
      mean = (1 - a) * std::log(p.K) + a * mean, variance = a * a * variance + p.sigma * p.sigma;
      if (std::isnan(y)) continue;
      const double total = variance + p.tau * p.tau, miss = std::log(y) - mean;
      loglik -= 0.5 * (std::log(2 * std::numbers::pi * total) + miss * miss / total) + std::log(y);
      mean += variance / total * miss, variance *= 1 - variance / total;
    }
    return loglik;
  }

  double exact(const Panel::Params& params) const {
    double total = 0;
    for (std::size_t u = 0; u < series.size(); ++u) total += exact(u, params[u]);
    return total;
  }

  /// Over r, sigma and each K, or with sigma held.
  double maximum(double held_sigma = 0) const {
    const auto height = [&](const std::vector<double>& x) {
      Panel::Params params;
      for (std::size_t u = 0; u < series.size(); ++u)
        params.push_back({.r = std::exp(x[0]),
                          .sigma = held_sigma > 0 ? held_sigma : std::exp(x[1]),
                          .K = std::exp(x[2 + u]),
                          .tau = usual.tau});
      return exact(params);
    };
    return pomp::detail::maximize(height, std::vector<double>(series.size() + 2, -0.5)).height;
  }

  Panel::Params truth;
  std::vector<std::vector<double>> series;
  pomp::Table table;
};

const pomp::RandomWalk walk{.sd = {{"r", 0.02}, {"sigma", 0.02}, {"K", 0.03}}, .cooling_fraction = 0.3};
constexpr Gompertz::Params far{.r = 1, .sigma = 0.6, .K = 0.7, .tau = 0.1};

}  // namespace

TEST_CASE("a panel's likelihood is Kalman's, unit by unit") {
  const Study study;
  const auto found = pomp::likelihood(study.panel(), study.truth, {.particles = 2000, .reps = 20, .seed = 1});
  double variance = 0;
  for (std::size_t u = 0; u < 5; ++u) {
    CHECK(std::abs(found.units[u].loglik - study.exact(u, study.truth[u])) < 4 * found.units[u].se);
    variance += found.units[u].se * found.units[u].se;
  }
  CHECK(found.se == Approx(std::sqrt(variance)));
  CHECK(found.se < 0.2);
  CHECK(std::abs(found.loglik - study.exact(study.truth)) < 4 * found.se);

  const auto one = pomp::pfilter(study.panel(), study.truth, {.particles = 500, .seed = 2});
  CHECK(one.loglik() == pomp::likelihood(study.panel(), study.truth, {.particles = 500, .reps = 1, .seed = 2}).loglik);
  const std::vector<double> terms = one.table().column("cond.loglik");
  CHECK(std::accumulate(terms.begin(), terms.end(), 0.0) == Approx(one.loglik()));
  CHECK(one.table().text("pond") == study.table.text("pond"));
  CHECK_THAT(pomp::plot(one).svg(), Contains(">e: "));
}

TEST_CASE("many noisy units are averaged before they are added up") {
  // Averaged the other way round, these 200 copies would fall short by over 20.
  const Study study(1);
  pomp::Table copies;
  std::vector<double> unit, time, y;
  for (double u = 0; u < 200; ++u) {
    for (std::size_t k = 0; k < study.series[0].size(); ++k)
      unit.push_back(u), time.push_back(static_cast<double>(k + 1)), y.push_back(study.series[0][k]);
  }
  const Panel panel({{"id", unit}, {"time", time}, {"Y", y}}, {.by = "id"}, {.t0 = 0, .dt = 1, .warn = {}});
  const auto found = pomp::likelihood(panel, {usual}, {.particles = 64, .reps = 50, .seed = 1});
  CHECK(std::abs(found.loglik - 200 * study.exact(0, usual)) < 10);
  CHECK(found.units[0].loglik != found.units[1].loglik);
}

TEST_CASE("both panel iterated filters reach Kalman's maximum") {
  const Study study;
  const bool joint = GENERATE(false, true);
  const auto best = pomp::search(study.panel(joint), {{far}},
                                 {.particles = 2000, .iterations = joint ? 80 : 150, .walk = walk, .seed = 1})
                        .best();
  INFO("joint " << joint);
  CHECK(study.exact(std::vector(5, far)) < study.maximum() - 100);
  CHECK(study.exact(best.params) > study.maximum() - (joint ? 1.5 : 0.7));
  CHECK(best.params[0].r == best.params[4].r);
  CHECK(best.params[4].tau == far.tau);
  CHECK(std::abs(best.loglik - study.exact(best.params)) < 1);
}

TEST_CASE("the joint filter resamples a unit's parameters along with the other units") {
  // Unit a has no data. Its swarm stays wide on its own, and collapses to a few values if it follows unit b.
  pomp::Table table{{"time", {1, 1, 2, 3}}, {"Y", {std::nan(""), 1.9, 0.4, 1.8}}};
  table.add_text("pond", {"a", "b", "b", "b"});
  const auto drift = [&](bool joint) {
    const Panel panel(table, {.by = "pond", .specific = {"K"}, .joint = joint}, {.t0 = 0, .dt = 1, .warn = {}});
    const auto fits =
        pomp::search(panel, std::vector<Panel::Params>(20, {usual}),
                     {.particles = 400, .iterations = 2, .walk = {.sd = {{"K", 0.2}}}, .reps = 1, .seed = 1});
    double squares = 0;
    for (std::size_t i = 0; i < fits.size(); ++i) squares += std::pow(std::log(fits[i].params[0].K), 2) / 20;
    return std::sqrt(squares);
  };
  CHECK(drift(false) < 0.025);
  CHECK(drift(true) > 0.1);
}

TEST_CASE("a panel's profiles follow Kalman's") {
  const Study study(3);
  const pomp::SearchOptions options{.particles = 2000, .iterations = 120, .walk = walk, .seed = 1};
  const auto points = pomp::profile(study.panel(), {study.truth}, "sigma", {0.17, 0.3}, options);
  CHECK(std::abs(points[0].loglik - study.maximum(0.17)) < 1);
  CHECK(std::abs(points[1].loglik - study.maximum(0.3)) < 1);
  CHECK(points.table().column("loglik.total")[5] == points[1].loglik);

  const auto own = pomp::profile(study.panel(), {study.truth}, "K[b]", {3}, options)[0].params;
  CHECK(own[1].K == 3);
  CHECK(own[0].K != study.truth[0].K);
}

TEST_CASE("a panel's posterior is that on a grid") {
  const Study study(2);
  const auto posterior = pomp::pmcmc(study.panel(), {usual},
                                     {.priors = {{"sigma", pomp::uniform(0.1, 0.5)}, {"K", pomp::uniform(0.5, 3)}},
                                      .iterations = 1500,
                                      .warmup = 300,
                                      .seed = 1});
  double total = 0, sigma = 0, second = 0;
  for (double s = 0.1025; s < 0.5; s += 0.005) {
    double mass[2]{}, moment = 0;
    for (double k = 0.505; k < 3; k += 0.01) {
      for (std::size_t u = 0; u < 2; ++u)
        mass[u] += std::exp(study.exact(u, {.r = usual.r, .sigma = s, .K = k, .tau = usual.tau}));
      moment += k * std::exp(study.exact(1, {.r = usual.r, .sigma = s, .K = k, .tau = usual.tau}));
    }
    total += mass[0] * mass[1], sigma += s * mass[0] * mass[1], second += mass[0] * moment;
  }
  const pomp::Table summary = posterior.summary();
  REQUIRE(summary.text("variable") == std::vector<std::string>{"sigma", "K[a]", "K[b]"});
  const auto z = [&](std::size_t i, double exact) {
    return std::abs(summary.column("mean")[i] - exact) / summary.column("sd")[i] *
           std::sqrt(summary.column("ess_bulk")[i]);
  };
  CHECK(z(0, sigma / total) < 4);
  CHECK(z(2, second / total) < 4);
  CHECK(posterior.draws()[7][1].K == posterior.table().column("K")[15]);
}

TEST_CASE("a panel's results depend on neither threads nor the other units") {
  const Study study, fewer(3);
  // Short searches from scattered starts lose the data, and the warnings must agree too.
  const auto everything = [&](int threads) {
    std::string said;
    const Panel lenient(study.table, {.by = "pond", .specific = {"K"}, .lead_in = 1},
                        {.dt = 1, .warn = [&](const std::string& warning) { said += warning; }});
    const auto starts = pomp::sample_params(study.panel(), {usual}, {{"K", {1, 2}}}, 2, 1);
    CHECK(starts[0][0].K != starts[0][1].K);
    pomp::SearchOptions options{
        .particles = 600, .iterations = 2, .walk = walk, .reps = 1, .seed = 1, .threads = threads};
    std::string text = csv(pomp::search(lenient, starts, options).table());
    options.walk.sd = {{"K", 0.02}};
    text += csv(pomp::search(lenient, {starts[0]}, options).table());
    return text + said + csv(study.panel().simulate(study.truth, {.nsim = 70, .seed = 1, .threads = threads}));
  };
  CHECK(everything(1) == everything(3));
  const auto all = study.panel().simulate({usual}, {.nsim = 2, .seed = 1});
  CHECK(csv(all["c"]) == csv(fewer.panel().simulate({usual}, {.nsim = 2, .seed = 1})["c"]));
  CHECK(all["a"]["Y"](0, 0) != all["b"]["Y"](0, 0));
  CHECK(all.summary().names().front() == "pond");
}

TEST_CASE("a panel's search resumes from its checkpoint, which holds its parameters") {
  const Study study(2);
  Heard heard;
  const Panel panel(study.table, {.by = "pond", .specific = {"K"}, .lead_in = 1}, heard.in());
  const pomp::SearchOptions options{
      .particles = 300, .iterations = 2, .walk = walk, .checkpoint = "panel.checkpoint", .seed = 1};
  const auto first = pomp::search(panel, {study.truth}, options);
  CHECK(csv(pomp::search(panel, {study.truth}, options).table()) == csv(first.table()));
  CHECK_THAT(heard.take(), Contains("reusing 1 of 1"));
  for (const pomp::Table& saved : {pomp::read_csv("panel.checkpoint"), first.table()})
    CHECK(csv(pomp::params_table(pomp::read_params(panel, saved).at(0))) == csv(pomp::params_table(first[0].params)));
  CHECK_THROWS_WITH(pomp::search(study.panel(true), {study.truth}, options),
                    Contains("another model, data, starts or settings"));
  pomp::search(Panel(study.table, {.by = "pond", .specific = {"K"}, .lead_in = 1, .t0 = {{"b", 0}}}, heard.in()),
               {study.truth}, options);
  CHECK_THAT(heard.take(), Contains("have changed since"));
}

TEST_CASE("a unit that fails is named") {
  const Study study(3);
  Panel::Params params = study.truth;
  params[1].tau = -1;
  CHECK_THROWS_WITH(pomp::likelihood(study.panel(), params), Contains("tau[b] is -1"));
  CHECK_THROWS_WITH(study.panel().simulate(params), Contains("pond b: parameter tau"));
  params[1].tau = 0.1, params[2].sigma = 1e4;
  CHECK_THROWS_WITH(pomp::likelihood(study.panel(), params), Contains("pond c: after rprocess"));
  CHECK_THROWS_WITH(pomp::search(study.panel(), {params}, {.walk = walk}), Contains("sigma is estimated as shared"));
  CHECK_THROWS_WITH(study.panel().simulate({usual, usual}), Contains("has 3 units, but there are parameters for 2"));
  CHECK_THROWS_WITH(Panel(study.table, {.by = "pond"}, {.t0 = 2, .dt = 1}), Contains("pond a: t0 is 2"));

  pomp::Table table{{"time", {1, 1}}, {"Y", {1, -1}}}, spelled = table;
  table.add_text("pond", {"a", "b"}), spelled.add_text("pond", {"a", "A"});
  CHECK_THAT(pomp::likelihood(Panel(table, {.by = "pond"}, {.t0 = 0, .dt = 1, .warn = {}}), {usual}).failure,
             Contains("pond b: at time 1"));
  CHECK_THROWS_WITH(Panel(spelled, {.by = "pond"}, {.t0 = 0, .dt = 1}), Contains("one unit or two"));
}
