// Routes that must agree, over generated models and tables; and the times of events, reports and inputs.
#include <atomic>
#include <chrono>
#include <pomp/infer/infer.hpp>
#include <process/moments.hpp>
#include <support/heard.hpp>
#include <support/processes.hpp>
#include <thread>

namespace {

constexpr double na = std::numeric_limits<double>::quiet_NaN();

double between(pomp::Rng& rng, double low, double high) { return low + (high - low) * rng.uniform(); }

/// X fills and drains at linear rates, which jump, and events act on it. The covariate `rain` equals the time.
struct Tank {
  POMP_STATES(X, A, B, clock, wet, fired, windows, culls, ticks);
  POMP_PARAMS(mu, jump, by_time, by_state, limit, window, day, tick, size, to_B, to_X, back, reacts);
  POMP_OBSERVED(count);
  POMP_COVARIATES(rain);
  struct Start {
    void operator()(auto& x, const auto& p) const { x.A = p.size; }
  };
  struct Forced {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      const auto inflow = pomp::where(now.t > p.jump, p.by_time, 0.0) + pomp::where(x.clock > p.jump, p.by_state, 0.0);
      flow.from(pomp::outside, pomp::to(x.X, inflow), pomp::to(x.clock, 1.0), pomp::to(x.wet, now.covariates.rain));
      flow.from(x.X, pomp::to(pomp::outside, p.mu));
    }
  };
  /// `reacts` is 1 to state the network as reactions, and 0 to state it as flows.
  struct Network {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      const auto flows = 1 - p.reacts;
      flow.from(x.A, pomp::to(x.B, flows * p.to_B), pomp::to(x.X, flows * p.to_X));
      flow.from(x.B, pomp::to(x.A, flows * p.back));
      flow.from(x.X, pomp::to(pomp::outside, p.mu));
      flow.react(pomp::uses(x.A), pomp::makes(x.B), p.reacts * p.to_B);
      flow.react(pomp::uses(x.A), pomp::makes(x.X), p.reacts * p.to_X);
      flow.react(pomp::uses(x.B), pomp::makes(x.A), p.reacts * p.back);
    }
  };
  struct Events {
    void operator()(auto& event, auto& x, const auto& p, const auto& now) const {
      const double rain = now.covariates.rain;
      if (event.once(rain > p.limit)) x.X += 5, x.fired = now.t;
      if (event.when(rain > p.window && rain < p.window + 0.5)) x.X += 3, x.windows += 1;
      if (event.at(p.day)) event.move(x.X, pomp::outside, 0.7), x.culls += 1;
      if (event.every(1, p.tick)) x.ticks += 1;
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      observe(y.count, pomp::poisson(x.X + 1));
    }
  };
  using rinit = Start;
  using events = Events;
  using rmeasure = pomp::Draw<Reports>;
  using dmeasure = pomp::Density<Reports>;
};

using Method = MethodOf<Tank>;
using Solved = Under<Tank, pomp::Ode<Tank::Forced>>;

const Tank::Params idle{.mu = 0,
                        .jump = 99,
                        .by_time = 0,
                        .by_state = 0,
                        .limit = 99,
                        .window = 99,
                        .day = 99,
                        .tick = 99,
                        .size = 0,
                        .to_B = 0,
                        .to_X = 0,
                        .back = 0,
                        .reacts = 0};
const pomp::Table rain{{"time", {0, 20}}, {"rain", {0, 20}}};
const pomp::PompOptions wet{.t0 = 0, .covariates = rain};
const pomp::Table at_ten{{"time", {10}}};

const Method ode = Method::make<pomp::Ode<Tank::Forced>>("ode", false, false);
const Method stiff = Method::make<pomp::StiffOde<Tank::Forced>>("stiff-ode", false, false);
const Method gillespie = Method::make<pomp::Gillespie<Tank::Forced>>("gillespie", true, true);
const Method exact_network = Method::make<pomp::Gillespie<Tank::Network>>("gillespie", true, true);
const Method euler_network = Method::make<pomp::Euler<Tank::Network>>("euler", true, true);

/// The mean of X at time 10.
double mean_at_ten(const Tank::Params& p) {
  const auto left_of = [&](double t) { return std::exp(-p.mu * (10 - t)) * (t < p.day ? 0.3 : 1); };
  const auto inflow_since = [&](double t) { return p.mu == 0 ? 10 - t : -std::expm1(-p.mu * (10 - t)) / p.mu; };
  const double since_cull = inflow_since(std::max(p.jump, p.day));
  const double inflow = since_cull + 0.3 * (inflow_since(p.jump) - since_cull);
  return (p.by_time + p.by_state) * inflow + 5 * left_of(p.limit) + 3 * left_of(p.window);
}

/// A measure starts on `day`, and is lifted after `length`. Other events go by `mid` and `half`.
struct Measure {
  POMP_STATES(lifted, lifts, started, reviews, next, doses, closings, openings, rounded, passings);
  POMP_PARAMS(day, length, unset, reviewed, mid, half, whole, passed);
  POMP_OBSERVED(cases);
  struct Start {
    void operator()(auto& x, const auto& p) const {
      x.started = pomp::where(p.reviewed == 1, x.started, 1e9);
      x.lifted = pomp::where(p.unset == 99, x.lifted, p.unset);
    }
  };
  struct Events {
    void operator()(auto& event, auto& x, const auto& p, const auto& now) const {
      if (event.at(p.day)) x.lifted = now.t + p.length, x.started = now.t;
      if (event.at(x.lifted)) x.lifts += 1;
      if (event.at(x.started + 2)) x.reviews += 1;
      if (event.at(x.next)) x.doses += 1, x.next += 4;
      if (event.at(p.mid - p.half)) x.closings += 1;
      if (event.at(p.mid + p.half)) x.openings += 1;
      if (event.at(pomp::round(p.whole))) x.rounded += 1;
      if (event.when(now.t > p.passed)) x.passings += 1;
    }
  };
  struct Stay {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& /*p*/) const {
      observe(y.cases, pomp::poisson(1));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const { range.real(p.half, p.whole, p.passed); }
  };
  using rinit = Start;
  using rprocess = pomp::Step<Stay>;
  using events = Events;
  using rmeasure = pomp::Draw<Reports>;
  using dmeasure = pomp::Density<Reports>;
  using ranges = Ranges;
};

const Measure::Params plan{
    .day = 5, .length = 3, .unset = 99, .reviewed = 0, .mid = 6, .half = 2, .whole = 4, .passed = 5.5};

struct Count {
  void operator()(auto& x, const auto& /*p*/, const auto& now) const { x.D += now.dt; }
};

/// A report is the time that its period covers. A period of 0 is left to the data.
template <int Sixteenths>
struct Reported {
  POMP_STATES(D);
  POMP_OBSERVED(deaths);
  POMP_STREAMS((D, deaths, Sixteenths / 16.0));
  struct Exact {
    void operator()(auto& y, const auto& x, const auto& /*p*/) const { y.deaths = x.D; }
  };
  using rinit = Measure::Stay;
  using rprocess = pomp::Step<Count>;
  using rmeasure = Exact;
};
using Unstated = Reported<0>;
using Weekly = Reported<7 * 16>;
using Monthly = Reported<487>;

template <class Model>
std::vector<double> reports_of(const pomp::Table& data, Heard& heard) {
  const pomp::Pomp<Model> model(data, heard.in({.t0 = 0, .dt = 1, .unit = "day"}));
  const Eigen::VectorXd drawn = model.simulate({}, {.seed = 1})["deaths"].col(0);
  std::vector<double> reports;
  for (const double value : drawn) {
    if (!std::isnan(value)) reports.push_back(std::round(value));
  }
  return reports;
}

/// The first `days` of 2024, with a value on the days of the year that are listed.
pomp::Table daily(int days, const std::vector<int>& reported) {
  std::vector<std::string> dates;
  std::vector<double> deaths;
  for (int day = 1; day <= days; ++day) {
    constexpr int last_of_2023 = 19722;
    dates.push_back(pomp::detail::date_text(last_of_2023 + day));
    deaths.push_back(std::count(reported.begin(), reported.end(), day) > 0 ? 70 : na);
  }
  pomp::Table table;
  table.add_text("date", dates);
  table.add("deaths", deaths);
  return table;
}

struct Tests {
  POMP_STATES(D);
  POMP_PARAMS(cap);
  POMP_OBSERVED(by_where, by_min, by_flag, by_rule, apart);
  POMP_INPUTS(tested);
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p, const auto& now) const {
      const double n = now.inputs.tested;
      observe(y.by_where, pomp::binomial(pomp::where(n < p.cap, n, p.cap), 0.5));
      observe(y.by_min, pomp::binomial(pomp::min(p.cap, n), 0.5));
      observe(y.by_flag, pomp::poisson(n == 1 ? 2 : 3));
      observe(y.by_rule, pomp::poisson(std::isnan(n) ? 7 : std::abs(n)));
      observe(y.apart, pomp::poisson(p.cap));
    }
  };
  using rinit = Measure::Stay;
  using rprocess = pomp::Step<Count>;
  using rmeasure = pomp::Draw<Reports>;
  using dmeasure = pomp::Density<Reports>;
};

}  // namespace

TEST_CASE("the ODE solvers and Gillespie's mean meet a closed form, with jumps and triggers anywhere in a step") {
  const Method lanes = Method::make<pomp::LaneOde<Tank::Forced>>("lane-ode", false, false);
  pomp::Rng rng(1);
  for (int trial = 0; trial < 60; ++trial) {
    Tank::Params p = idle;
    p.mu = trial % 2 == 0 ? 0 : between(rng, 0, 0.5);
    p.jump = between(rng, 0, 10), p.limit = between(rng, 0, 10), p.window = between(rng, 0, 9.5);
    p.day = between(rng, 0, 10);
    (trial % 3 == 0 ? p.by_state : p.by_time) = between(rng, 1, 3);
    CAPTURE(trial, p.mu, p.jump, p.limit, p.window, p.day);
    for (const Method& method : {ode, lanes, stiff}) {
      INFO(method.name);
      const auto sims = method.run(at_ten, wet, {p}, {.seed = 1});
      CHECK(sims["X"](0, 0) == Approx(mean_at_ten(p)).epsilon(1e-5));
      CHECK(sims["fired"](0, 0) == Approx(p.limit).epsilon(1e-10));
    }
    if (trial % 12 != 1) continue;
    for (const Method& method : {gillespie, exact_network}) {
      const auto sims = method.run(at_ten, wet, {p}, {.nsim = 100, .seed = 1});
      check_mean(at_end(sims, "X"), mean_at_ten(p));
      CHECK((at_end(sims, "fired") - p.limit).abs().maxCoeff() < 1e-10);
      CHECK((at_end(sims, "windows") == 1).all());
      // The network has no inflow.
      p.by_time = 0;
    }
  }
}

TEST_CASE("a jump of a covariate counts when an observation falls on it but for rounding") {
  const pomp::Table times{{"time", {0.3, 10}}};
  const pomp::Table steps{{"time", {0, 0.1 * 3, 20}}, {"rain", {0, 2, 2}}};
  const pomp::PompOptions options{.t0 = 0, .covariates = {steps, {pomp::Interpolation::stepwise}}};
  CHECK(ode.run(times, options, {idle}, {})["wet"](1, 0) == Approx(19.4));
  check_mean(at_end(gillespie.run(times, options, {idle}, {.nsim = 50, .seed = 1}), "wet"), 19.4, 19.4);
}

TEST_CASE("flows agree with the same written as reactions") {
  const Method solved = Method::make<pomp::Ode<Tank::Network>>("ode", false, false);
  pomp::Rng rng(2);
  for (int trial = 0; trial < 8; ++trial) {
    // One individual has the same law either way at any step. Several have it only at short steps.
    const bool alone = trial % 2 == 0;
    Tank::Params flows = idle;
    flows.size = alone ? 1 : trial + 1;
    flows.to_B = between(rng, 0.2, 3), flows.to_X = between(rng, 0.2, 1), flows.back = between(rng, 0.2, 3);
    Tank::Params reactions = flows;
    reactions.reacts = 1;
    const pomp::PompOptions options{
        .t0 = 0, .dt = alone ? 1 : 0.02, .covariates = {rain, {pomp::Interpolation::stepwise}}};
    for (const Method& method : {solved, exact_network, euler_network}) {
      const auto run = [&](const Tank::Params& p, std::uint64_t seed) {
        return method.run({{"time", {2}}}, options, {p}, {.nsim = method.random ? 1000 : 1, .seed = seed});
      };
      const auto one = run(flows, 1), other = run(reactions, 2);
      for (const char* name : {"A", "B", "X"}) {
        CAPTURE(trial, method.name, name);
        if (method.random) check_mean(at_end(one, name) - at_end(other, name), 0);
        if (!method.random) CHECK(other[name](0, 0) == Approx(one[name](0, 0)));
      }
    }
  }
}

TEST_CASE("reactions that compete for the last individual take it, by their rates") {
  Tank::Params p = idle;
  p.size = 1, p.to_B = 15, p.to_X = 5, p.reacts = 1;
  const auto run = [&](const pomp::SimulateOptions& how) {
    return euler_network.run({{"time", {1}}}, {.t0 = 0, .dt = 1, .covariates = rain}, {p}, how);
  };
  const auto sims = run({.nsim = 4000, .seed = 1});
  CHECK((at_end(sims, "A") == 0).all());
  check_chance(at_end(sims, "B") == 1, 0.75);
  CHECK(run({.nsim = 50, .seed = 1, .first = 8})["B"] == sims["B"].middleCols(7, 50));
}

TEST_CASE("a forecast equals a filter on data that go on as missing, with events on and beside the boundary") {
  pomp::Rng rng(3);
  for (int trial = 0; trial < 40; ++trial) {
    const double last = between(rng, 1, 8), step = between(rng, 0.2, 3);
    const auto near = [&] {
      return last + std::array{-0.5, -1e-6, 0.0, 0.0, 1e-6, 0.5}[static_cast<std::size_t>(between(rng, 0, 6))];
    };
    Tank::Params p = idle;
    p.mu = 0.1, p.by_time = 4, p.jump = near(), p.limit = near(), p.window = near(), p.day = near(), p.tick = near();
    CAPTURE(last, p.jump, p.limit, p.window, p.day, p.tick);
    const std::vector ahead{last + step, last + 2 * step};
    const pomp::Pomp<Solved> model({{"time", {last / 2, last}}, {"count", {1, 2}}}, wet);
    const pomp::Pomp<Solved> longer({{"time", {last / 2, last, ahead[0], ahead[1]}}, {"count", {1, 2, na, na}}}, wet);
    const auto whole = pomp::pfilter(longer, p, {.particles = 2, .seed = 1});
    const auto agree = [&](const pomp::Simulations& forecast) {
      for (const char* name : {"X", "fired", "windows", "culls", "ticks"}) {
        INFO(name);
        CHECK(forecast[name](1, 0) == Approx(whole.filter_mean(name)[3]).epsilon(1e-6));
      }
      CHECK(forecast.warnings().empty());
    };
    agree(pomp::forecast(model, p, pomp::pfilter(model, p, {.particles = 2, .seed = 1}), ahead, {.seed = 1}));
    agree(pomp::forecast(model, std::vector{p}, ahead, {.nsim = 2, .particles = 2, .seed = 1}));
    // The same holds for a scenario that adds what the filter did not have.
    Tank::Params without = p;
    if (p.day >= last) without.day = 99;
    if (p.tick >= last && trial % 2 == 0) without.tick = 99;
    agree(pomp::forecast(model, p, pomp::pfilter(model, without, {.particles = 2, .seed = 1}), ahead, {.seed = 1}));
  }
}

TEST_CASE("a scenario with a new event in the past gets a warning") {
  Heard heard;
  const pomp::Pomp<Solved> model({{"time", {1, 2}}, {"count", {1, 1}}}, heard.in(wet));
  const auto culls = [&](double in_filter, double in_scenario) {
    Tank::Params p = idle;
    p.day = in_filter;
    const auto filtered = pomp::pfilter(model, p, {.particles = 2, .seed = 1});
    p.day = in_scenario;
    return pomp::forecast(model, p, filtered, {3}, {.seed = 1})["culls"](0, 0);
  };
  // Remedy of past_event.
  CHECK((culls(99, 2) == 1 && culls(1.5, 1.5) == 1 && culls(1.4, 1.5) == 1 && heard.take().empty()));
  CHECK(culls(99, 1.5) == 0);
  CHECK_THAT(heard.take(), Contains("an event at time 1.5 that the filter did not have"));
}

TEST_CASE("an event that is timed by a state waits until that is set") {
  Heard heard;
  const auto run = [&](Measure::Params p, double t0 = 0) {
    return pomp::Pomp<Measure>(at_ten, heard.in({.t0 = t0, .dt = 1})).simulate(p, {.nsim = 3, .seed = 1});
  };
  Measure::Params p = plan;
  CHECK(run(p)["lifts"](0, 2) == 1);
  // One that sets its own next time starts by itself, and a 0 that has been assigned is a time.
  CHECK(run(p)["doses"](0, 0) == 3);
  p.unset = 0;
  CHECK(run(p)["lifts"](0, 0) == 2);
  p = plan, p.day = 0, p.length = 0;
  CHECK(run(p)["lifts"](0, 0) == 1);
  p = plan, p.day = 50;
  CHECK((run(p)["lifts"](0, 0) == 0 && !std::signbit(run(p)["lifted"](0, 0))));
  CHECK(heard.take().empty());

  p = plan, p.reviewed = 1;
  run(p);
  CHECK_THAT(heard.take(), Contains("depends on started") && Contains("from time 2"));
  run(plan, -1);
  CHECK_THAT(heard.take(), Contains("set lifted in rinit: to 1e9"));
  // Remedy of unset_event_time.
  p = plan, p.unset = 1e9;
  const auto sims = run(p, -1);
  CHECK((sims["lifts"](0, 0) == 1 && sims["reviews"](0, 0) == 1 && heard.take().empty()));
}

TEST_CASE("whatever parameter sets the time of an event walks only at t0") {
  const pomp::Pomp<Measure> model({{"time", {3, 6, 9, 12}}, {"cases", {1, 1, 1, 1}}}, {.t0 = 0, .dt = 1});
  for (const char* name : {"half", "whole", "passed"}) {
    const auto end = [&](const std::set<std::string>& ivp) {
      const Measure::Params p =
          pomp::mif2(model, plan,
                     {.particles = 1, .iterations = 1, .walk = {.sd = {{name, 0.1}}, .ivp = ivp}, .seed = 1})
              .params();
      return p.half + p.whole + p.passed;
    };
    INFO(name);
    CHECK(end({}) == end({name}));
  }
}

TEST_CASE("a delay that is a count has its mean in intervals") {
  for (const double interval : {0.5, 1.0, 2.5, 7.0}) {
    const auto shares = pomp::delay_shares<60>(pomp::poisson(7), interval);
    double mean = 0;
    for (std::size_t lag = 0; lag < shares.size(); ++lag) mean += static_cast<double>(lag) * shares[lag];
    CHECK(mean == Approx(7 / interval));
  }
}

TEST_CASE("a first report whose period does not begin at t0 gets a warning") {
  Heard heard;
  // Remedy of stream_before_t0.
  reports_of<Weekly>(daily(18, {3, 10, 17}), heard);
  CHECK_THAT(heard.take(), Contains("deaths at 2024-01-03 covers the period since 2023-12-27") && Contains("write NA"));
  reports_of<Unstated>(daily(18, {3, 10, 17}), heard);
  CHECK_THAT(heard.take(),
             Contains("write NA for that value, and give the period, as in POMP_STREAMS((D, deaths, 7))"));
  // Remedy of uneven_stream.
  reports_of<Unstated>(daily(18, {10, 17}), heard);
  CHECK_THAT(heard.take(), Contains("is taken to cover 10") && Contains("POMP_STREAMS((D, deaths, 7))"));
  CHECK(reports_of<Weekly>(daily(18, {10, 17}), heard) == std::vector<double>{7, 7});
  CHECK(reports_of<Unstated>(daily(21, {7, 14}), heard) == std::vector<double>{7, 7, 7});
  CHECK(heard.take().empty());
}

TEST_CASE("monthly reports follow the calendar") {
  Heard heard;
  const std::vector<double> months{31, 29, 31, 30, 31};
  CHECK(reports_of<Unstated>(daily(155, {31, 60}), heard) == months);
  CHECK(reports_of<Monthly>(daily(155, {31, 91}), heard) == months);
  CHECK(reports_of<Monthly>(daily(155, {46, 75}), heard) == std::vector<double>{31, 29, 31, 30});
  pomp::Table firsts;
  firsts.add_text("date", {"2024-01-01", "2024-02-01", "2024-03-01", "2024-04-01", "2024-05-01"});
  firsts.add("deaths", {9, 9, 9, na, na});
  for (const auto& reports : {reports_of<Monthly>(firsts, heard), reports_of<Unstated>(firsts, heard)}) {
    CHECK(std::vector(reports.begin() + 1, reports.end()) == std::vector<double>{31, 29, 31, 30});
  }
  CHECK(heard.take().empty());
  reports_of<Monthly>(daily(155, {15, 46}), heard);
  CHECK_THAT(heard.take(), Contains("covers the period since 2023-12-15"));
}

TEST_CASE("what needs a missing input is missing, even through a comparison") {
  Heard heard;
  const auto with = [&](double value) {
    return pomp::Pomp<Tests>({{"time", {1, 2}},
                              {"tested", {20, na}},
                              {"by_where", {9, value}},
                              {"by_min", {9, value}},
                              {"by_flag", {2, value}},
                              {"by_rule", {20, 7}},
                              {"apart", {50, 50}}},
                             heard.in());
  };
  // Remedy of missing_input.
  const auto model = with(na);
  const auto filtered = pomp::pfilter(model, {.cap = 50}, {.particles = 2, .seed = 1});
  const auto sims = model.simulate({.cap = 50}, {.seed = 1});
  const auto ahead = pomp::forecast(model, {.cap = 50}, filtered, {3}, {.seed = 1});
  for (const char* name : {"by_where", "by_min", "by_flag"}) {
    CHECK((sims[name](0, 0) >= 0 && std::isnan(sims[name](1, 0)) && std::isnan(ahead[name](0, 0))));
  }
  CHECK((sims["by_rule"](1, 0) >= 0 && sims["apart"](1, 0) > 0 && heard.take().empty()));
  CHECK(pomp::pfilter(with(9), {.cap = 50}, {.particles = 2, .seed = 1}).loglik() == filtered.loglik());
  CHECK_THAT(heard.take(), Contains("at time 2, by_where has a value but an input"));
}

TEST_CASE("a run can be stopped inside one long interval") {
  Tank::Params p = idle;
  p.size = 1e6, p.to_B = p.back = 1e6, p.mu = 1e6, p.jump = 0, p.by_time = 1e12;
  const pomp::PompOptions slow{
      .t0 = 0, .dt = 2e-6, .covariates = {rain, {pomp::Interpolation::stepwise}}, .max_events = 1'000'000'000'000};
  for (const Method& method : {ode, stiff, gillespie, exact_network, euler_network}) {
    INFO(method.name);
    std::atomic<bool> stop = false;
    std::thread asker([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      stop = true;
    });
    pomp::detail::stop_request = &stop;
    CHECK_THROWS_AS(method.run(at_ten, slow, {p}, {.seed = 1, .threads = 1}), pomp::detail::Stopped);
    pomp::detail::stop_request = nullptr;
    asker.join();
  }
}
