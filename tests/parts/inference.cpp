// Events, streams, inputs, delays and outputs in filters, fits and forecasts; R0; and replicates that fail.
#include <boost/math/distributions/gamma.hpp>
#include <models/seir.hpp>
#include <pomp/plot/plot.hpp>
#include <support/catch.hpp>
#include <support/files.hpp>
#include <support/heard.hpp>

namespace {

constexpr double na = std::numeric_limits<double>::quiet_NaN();

double log_poisson(double y, double mean) { return y * std::log(mean) - mean - std::lgamma(y + 1); }

/// Arrivals come at 10 a day, and at 100 after `date`.
struct Clinic {
  POMP_STATES(rate, C, D, alarms);
  POMP_ACCUMULATORS(C);
  POMP_STREAMS((D, deaths));
  POMP_PARAMS(date);
  POMP_OBSERVED(cases, deaths, positive);
  POMP_INPUTS(tested);
  POMP_OUTPUTS(twice);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.rate = 10; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(pomp::outside, pomp::to(x.C, x.rate).tally(x.D));
    }
  };
  struct Events {
    void operator()(auto& event, auto& x, const auto& p) const {
      if (event.at(p.date)) x.rate *= 10;
      if (event.once(x.C > 5)) x.alarms += 1;
    }
  };
  struct Outputs {
    void operator()(auto& out, const auto& x, const auto& /*p*/) const { out.twice = 2 * x.C; }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/, const auto& now) const {
      observe(y.cases, pomp::poisson(x.C));
      observe(y.deaths, pomp::poisson(x.D / 10));
      observe(y.positive, pomp::binomial(now.inputs.tested, 0.5));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const { range.real(p.date); }
  };
  using rinit = Start;
  using rprocess = pomp::Euler<Flows, pomp::Deterministic>;
  using events = Events;
  using outputs = Outputs;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
  using ranges = Ranges;
};

pomp::Table clinic_data(std::vector<double> positive = {1, na, 0, na}) {
  return {{"day", {1, 2, 3, 4}},
          {"cases", {10, 10, 55, 100}},
          {"deaths", {na, 2, na, 15}},
          {"positive", positive},
          {"tested", {2, na, 3, 1000}}};
}

struct TwoGroups {
  POMP_STATES(S[2], E[2], I[2]);
  POMP_INFECTED(E, I);
  POMP_PARAMS(Beta, sigma, gamma, mu);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.S[0] = 100, x.S[1] = 300, x.I[0] = 7; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      const auto contacts = pomp::multiply(now.model.contacts, x.I);
      for (std::size_t i = 0; i < 2; ++i) {
        flow.from(pomp::outside, pomp::to(x.S[i], p.mu));
        flow.from(x.S[i], pomp::to(x.E[i], p.Beta * (contacts[i] + 0.1)));
        flow.from(x.E[i], pomp::to(x.I[i], p.sigma), pomp::to(pomp::outside, p.mu));
        flow.from(x.I[i], pomp::to(pomp::outside, p.gamma + p.mu));
      }
    }
  };
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;

  Eigen::Matrix2d contacts;
};

struct Explosive {
  POMP_STATES(N, luck);
  struct Start {
    void operator()(auto& x, const auto& /*p*/, auto& now) const { x.N = 1, x.luck = now.draw(pomp::uniform(0, 1)); }
  };
  struct Update {
    void operator()(auto& x, const auto& /*p*/) const { x.N *= pomp::where(x.luck < 0.1, 1e200, 2); }
  };
  using rinit = Start;
  using rprocess = pomp::Map<Update>;
};

struct Careless : Explosive {
  struct events {
    void operator()(auto& event, auto& x, const auto& /*p*/) const {
      event.at(1);
      x.N += 1;
    }
  };
};

}  // namespace

TEST_CASE("a filter gives the exact likelihood of a model with an event, a stream and an input") {
  Heard heard;
  const pomp::Pomp<Clinic> model(clinic_data(), heard.in());
  const auto filtered = pomp::pfilter(model, {.date = 2.5}, {.particles = 40, .paths = 1, .seed = 1});
  const double exact = 2 * log_poisson(10, 10) + log_poisson(55, 55) + log_poisson(100, 100) + log_poisson(2, 2) +
                       log_poisson(15, 15.5) + std::log(0.5 / 8);
  CHECK(filtered.loglik() == Approx(exact).epsilon(1e-12));
  CHECK(filtered.filter_mean("twice")[2] == Approx(110));
  CHECK(filtered.paths()["twice"](3, 0) == Approx(200));
  CHECK(heard.take().empty());

  const auto sims = model.simulate({.date = 2.5}, {.seed = 1});
  CHECK((std::isnan(sims["positive"](1, 0)) && sims["positive"](0, 0) <= 2 && sims["positive"](3, 0) > 400));
  const auto ahead = pomp::forecast(model, {.date = 5.5}, filtered, {5, 6}, {.seed = 1});
  CHECK(ahead["D"](1, 0) == Approx(100 + 50 + 500));
  CHECK((ahead["alarms"](1, 0) == 1 && ahead["twice"](0, 0) == Approx(200) && std::isnan(ahead["deaths"](0, 0)) &&
         ahead["deaths"](1, 0) > 0));
  CHECK_THAT(pomp::plot(ahead).svg(), Contains(">twice<"));

  pomp::pfilter(pomp::Pomp<Clinic>(clinic_data({1, 1, 0, na}), heard.in()), {.date = 2.5});
  CHECK_THAT(heard.take(), Contains("at time 2, positive has a value but an input"));
}

TEST_CASE("the date of an event can be fitted and profiled") {
  const pomp::Pomp<Clinic> model(clinic_data(), {.t0 = 0, .dt = 1});
  const auto fit = pomp::mif2(model, {.date = 1.8},
                              {.particles = 200, .iterations = 30, .walk = {.sd = {{"date", 0.2}}}, .seed = 1});
  CHECK(fit.params().date == Approx(2.5).margin(0.08));
  const auto points =
      pomp::profile(model, {{.date = 1}}, "date", {2.25, 2.5, 2.75}, {.particles = 9, .reps = 2, .seed = 1});
  CHECK(points.best().params.date == 2.5);

  // It walks only at t0: one particle, with no data to steer it, takes one step in an iteration.
  const pomp::Pomp<Clinic> unseen({{"day", {1, 2, 3, 4}},
                                   {"cases", {na, na, na, na}},
                                   {"deaths", {na, 2, na, 2}},
                                   {"positive", {na, na, na, na}},
                                   {"tested", {1, 1, 1, 1}}},
                                  {.t0 = 0, .dt = 1});
  const auto end = [&](const std::set<std::string>& ivp) {
    return pomp::mif2(unseen, {.date = 2},
                      {.particles = 1, .iterations = 1, .walk = {.sd = {{"date", 0.1}}, .ivp = ivp}, .seed = 1})
        .params()
        .date;
  };
  CHECK(end({}) == end({"date"}));
}

TEST_CASE("a stream with a gap and no period gets a warning") {
  Heard heard;
  const pomp::Pomp<Clinic> model({{"day", {1, 2, 3, 4}},
                                  {"cases", {1, 1, 1, 1}},
                                  {"deaths", {1, 2, na, 2}},
                                  {"positive", {1, 1, 1, 1}},
                                  {"tested", {1, 1, 1, 1}}},
                                 heard.in());
  CHECK_THAT(heard.take(),
             Contains("deaths at time 4 is taken to cover 2") && Contains("POMP_STREAMS((D, deaths, 1))"));
}

TEST_CASE("a change outside any event is a fault") {
  CHECK_THROWS_WITH(pomp::Pomp<Careless>(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1}).simulate({}),
                    Contains("change N outside any event"));
}

TEST_CASE("the shares of a delay are those of its distribution") {
  for (const double shape : {0.5, 4.0}) {
    // The integral of the distribution function, whose second difference is the share.
    const auto area = [&](double x) {
      return x <= 0 ? 0
                    : x * boost::math::gamma_p(shape, x / 1.5) - shape * 1.5 * boost::math::gamma_p(shape + 1, x / 1.5);
    };
    const auto shares = pomp::delay_shares<20>(pomp::gamma_scale(shape, 1.5), 2);
    for (std::size_t j = 0; j < 6; ++j) {
      const double lag = 2.0 * static_cast<double>(j);
      CHECK(shares[j] == Approx((area(lag + 2) - 2 * area(lag) + area(lag - 2)) / 2).margin(3e-4));
    }
  }
  CHECK(pomp::delay_shares<20>(pomp::poisson(2))[1] == Approx(2 * std::exp(-2)));
  CHECK_THROWS_WITH(pomp::delay_shares<3>(pomp::gamma_scale(4, 1.5)), Contains("keep more lags"));
}

TEST_CASE("R0 has its formula for SEIR with deaths, and for two groups") {
  const TwoGroups::Params p{.Beta = 0.01, .sigma = 2, .gamma = 1, .mu = 0.25};
  const double each = p.Beta * p.sigma / (p.sigma + p.mu) / (p.gamma + p.mu);
  const auto describe = [&](const Eigen::Matrix2d& contacts) {
    return pomp::describe(pomp::Pomp<TwoGroups>(pomp::time_grid(1, 1), {.t0 = 0, .dt = 1}, {contacts}), p);
  };
  CHECK(describe(Eigen::Matrix2d{{1, 0}, {0, 0}}).r0() == Approx(100 * each).epsilon(1e-7));
  CHECK(describe(Eigen::Matrix2d{{0, 1}, {1, 0}}).r0() == Approx(std::sqrt(100 * 300) * each).epsilon(1e-7));
  const double a = 400, b = 200, c = 150, d = 300;
  const auto both = describe(Eigen::Matrix2d{{4, 2}, {0.5, 1}});
  CHECK(both.r0() == Approx(each * ((a + d) / 2 + std::sqrt((a - d) * (a - d) / 4 + b * c))).epsilon(1e-7));
  CHECK_THAT(both.graphviz(), Contains("\"S\" [label=\"S[2]\"]") && Contains("\"S\" -> \"E\" [label=\"Beta, I\"]") &&
                                  Contains("\"I\" -> \"out of I\" [label=\"gamma, mu\"]"));

  const pomp::Pomp<consett::Sir<>> sir(consett::data(), consett::daily_steps());
  const consett::Sir<>::Params outbreak{.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10};
  CHECK(pomp::describe(sir, outbreak).table().column("value").back() == Approx(1.8));
  CHECK(pomp::describe(sir, outbreak, {.S = 38000}).r0() == Approx(30));
  CHECK_THAT(pomp::plot(pomp::describe(sir, outbreak)).svg(),
             Contains(">Beta, N, I<") && Contains(">counted in H<") && !Contains(">H<"));
}

TEST_CASE("on request, replicates that explode are marked and the others go on") {
  Heard heard;
  const pomp::Pomp<Explosive> model(pomp::time_grid(1, 3), heard.in());
  CHECK_THROWS_AS(model.simulate({}, {.nsim = 500, .seed = 1}), pomp::RunError);
  const auto sims = model.simulate({}, {.nsim = 500, .seed = 1, .keep_going = true});
  std::vector<std::int64_t> unlucky;
  for (Eigen::Index i = 0; i < 500; ++i) {
    if (sims["luck"](0, i) < 0.1) unlucky.push_back(i);
  }
  REQUIRE(sims.failed() == unlucky);
  CHECK((sims["N"](0, unlucky[0]) == 1e200 && std::isnan(sims["N"](1, unlucky[0]))));
  CHECK_THAT(heard.take(), Contains(std::to_string(unlucky.size()) + " of 500 replicates failed") &&
                               Contains("N must be set and finite"));
  const auto summary = model.summarize({}, {.nsim = 500, .seed = 1, .keep_going = true});
  CHECK((summary.mean("N")(2) == 8 && summary.warnings() == sims.warnings()));
}

TEST_CASE("a matrix is read with or without labels") {
  for (const char* text : {"1,2.5\n3,4\n", "young,old\n1,2.5\n3,4\n", "young,1,2.5\nold,3,4\n",
                           ",young,old\nyoung,1,2.5\nold,3,4\n", "age,0,5\n0,1,2.5\n5,3,4\n", ",0,1\n0,1,2.5\n1,3,4\n",
                           "0,5\n1,2.5\n3,4\n", "\"V1\" \"V2\"\n\"1\" 1 2.5\n\"2\" 3 4\n",
                           "Contacts\n;0-4;5+\n0-4;1;2,5\n5+;3;4\n", ",old,young\nyoung,2.5,1\nold,4,3\n"}) {
    CAPTURE(text);
    put("matrix.csv", text);
    CHECK(pomp::read_matrix<2>("matrix.csv") == Eigen::Matrix2d{{1, 2.5}, {3, 4}});
  }
  CHECK_THROWS_WITH(pomp::read_matrix<3>("matrix.csv"), Contains("needs 3"));
  for (const auto& [text, cause] : {std::pair("1,2,3\n4,5,6\n", "if the first column holds labels"),
                                    {"1,2\n3,NA\n", "line 2"},
                                    {"1,2,3,4\n1,2,3,4\n", "square"}}) {
    put("matrix.csv", text);
    CHECK_THROWS_WITH(pomp::read_matrix("matrix.csv"), Contains(cause));
  }
}
