// Events, streams, lags and outputs under every process, against closed forms.
#include <pomp/infer/infer.hpp>
#include <process/moments.hpp>
#include <support/processes.hpp>

namespace {

/// N grows by arrivals. S only waits for a pulse.
struct Parts {
  POMP_STATES(S, V, N, C, D, past[3], ticks, at_pulse, alarms, alarm_time, first_alarm, after);
  POMP_ACCUMULATORS(C);
  POMP_STREAMS((D, weekly, 2));
  POMP_LAGGED(past);
  POMP_PARAMS(date, rate, cap);
  POMP_OBSERVED(daily, weekly);
  POMP_OUTPUTS(covered);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.S = 1000, x.first_alarm = 1e9; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(pomp::outside, pomp::to(x.N, p.rate).tally(x.C, x.D, x.past[0]));
    }
  };
  struct Events {
    void operator()(auto& event, auto& x, const auto& p, auto& now) const {
      if (event.at(p.date)) event.move(x.S, x.V, 0.6), x.at_pulse = x.N;
      if (event.every(0.3, 0, 3)) x.ticks += 1;
      if (event.once(x.N >= p.cap)) x.first_alarm = now.t;
      if (event.when(x.N >= p.cap)) x.N = 0, x.alarms += 1, x.alarm_time = now.t;
      if (event.at(x.first_alarm + 0.25)) x.after = now.t;
    }
  };
  struct Outputs {
    void operator()(auto& out, const auto& x, const auto& /*p*/) const { out.covered = x.V / (x.S + x.V); }
  };
  struct Exact {
    void operator()(auto& y, const auto& x, const auto& /*p*/) const { y.daily = x.C, y.weekly = x.D; }
  };
  using rinit = Start;
  using events = Events;
  using outputs = Outputs;
  using rmeasure = Exact;
};

struct Arrive {
  void operator()(auto& x, const auto& p, auto& now) const { add(x, p.rate * now.dt); }
  static void add(auto& x, const auto& amount) { x.N += amount, x.C += amount, x.D += amount, x.past[0] += amount; }
};
struct Drift {
  void operator()(auto& dx, const auto& /*x*/, const auto& p, auto& now) const { Arrive::add(dx, p.rate * now.dt); }
};

using Method = MethodOf<Parts>;

std::vector<Method> methods() {
  std::vector<Method> all = Method::all();
  all.push_back(Method::make<pomp::Step<Arrive>>("step", true, false));
  all.push_back(Method::make<pomp::Sde<Drift>>("sde", false, false));
  return all;
}

const Method map = Method::make<pomp::Map<Arrive>>("map", true, false);

void check_near(const Method& method, const Eigen::ArrayXd& sample, double mean) {
  if (method.random) return check_mean(sample, mean);
  CHECK((sample - mean).abs().maxCoeff() <= 1e-8 * (1 + mean));
}

}  // namespace

TEST_CASE("a 60% pulse moves 600 of 1,000, once, for every date and dt") {
  std::vector<Method> all = methods();
  all.push_back(map);
  for (const Method& method : all) {
    for (const double dt : {1.0, 0.1, 1.0 / 7}) {
      CAPTURE(method.name, dt);
      std::vector<Parts::Params> sets;
      for (int i = 0; i <= 40; ++i) sets.push_back({.date = i * 0.1, .rate = 0, .cap = 1e9});
      const auto sims =
          method.run(pomp::time_grid(1, 4), {.t0 = 0, .dt = dt}, sets, {.nsim = 25, .seed = 1, .independent = true});
      const Eigen::ArrayXd moved = at_end(sims, "V");
      if (method.whole) check_moments(moved, 600, 240);
      CHECK((moved - 600).abs().maxCoeff() < (method.whole ? 80 : 1e-9));
      CHECK((at_end(sims, "covered") == moved / 1000).all());
      CHECK((at_end(sims, "ticks") == 11).all());
      // An observation sees an event at its own time, and none after.
      CHECK(sims["V"](1, 20 * 25) > 0);
      CHECK(sims["V"](1, 21 * 25) == 0);
    }
  }
}

TEST_CASE("every method stops exactly at an event") {
  for (const Method& method : methods()) {
    INFO(method.name);
    const auto sims = method.run(pomp::time_grid(1, 2), {.t0 = 0, .dt = 0.5}, {{.date = 1.23, .rate = 200, .cap = 1e9}},
                                 {.nsim = 2000, .seed = 1});
    check_near(method, at_end(sims, "at_pulse"), 246);
    check_near(method, at_end(sims, "N"), 400);
  }
  // A map's steps are whole, so the event sees the last that was over.
  const auto sims = map.run(pomp::time_grid(1, 2), {.t0 = 0, .dt = 0.5}, {{.date = 1.23, .rate = 200, .cap = 1e9}}, {});
  CHECK((sims["at_pulse"](1, 0) == 200 && sims["N"](1, 0) == 400));
}

TEST_CASE("a trigger fires as its condition turns true: once, or each time") {
  for (const Method& method : methods()) {
    INFO(method.name);
    const auto sims = method.run(pomp::time_grid(1, 2), {.t0 = 0, .dt = 0.002}, {{.date = 9, .rate = 100, .cap = 43}},
                                 {.nsim = 300, .seed = 1});
    const Eigen::ArrayXd first = at_end(sims, "first_alarm");
    CHECK((at_end(sims, "after") - first - 0.25).abs().maxCoeff() < 1e-12);
    // The 43rd arrival comes at a gamma time. A stepped method sees it at the end of its step.
    if (method.name == "gillespie") check_moments(first, 0.43, 0.0043);
    if (!method.stepped() && !method.random) {
      CHECK(first[0] == Approx(0.43).epsilon(1e-11));
      CHECK(sims["alarm_time"](1, 0) == Approx(4 * 0.43).epsilon(1e-11));
    }
    CHECK(first.mean() == Approx(0.43).margin(method.random ? 0.025 : 0.0021));
    CHECK(at_end(sims, "alarms").mean() == Approx(4.1).margin(0.2));
    if (method.name == "gillespie") CHECK((43 * at_end(sims, "alarms") + at_end(sims, "N") == at_end(sims, "D")).all());
  }
  CHECK(map.run(pomp::time_grid(1, 2), {.t0 = 0, .dt = 0.25}, {{.date = 9, .rate = 100, .cap = 43}}, {})["first_alarm"](
            1, 0) == 0.5);
}

TEST_CASE("with events, a replicate depends on neither its neighbours nor the threads") {
  std::vector<Parts::Params> sets;
  for (int i = 0; i < 70; ++i) sets.push_back({.date = 0.03 * i, .rate = 20.0 + i, .cap = 5.0 + i % 9});
  for (const Method& method : methods()) {
    INFO(method.name);
    const pomp::PompOptions options{.t0 = 0, .dt = 0.25};
    const auto together =
        method.run(pomp::time_grid(1, 2), options, sets, {.nsim = 9, .seed = 5, .threads = 2, .independent = false});
    int differing = 0;
    for (std::size_t i = 0; i < sets.size(); ++i) {
      const auto alone = method.run(pomp::time_grid(1, 2), options, {sets[i]}, {.seed = 5, .first = 2, .threads = 1});
      for (const std::string& name : alone.names())
        differing += alone[name](1, 0) != together[name](1, static_cast<Eigen::Index>(9 * i + 1));
    }
    CHECK(differing == 0);
  }
}

TEST_CASE("a stream adds up over its own period, and a lagged array keeps past intervals") {
  std::vector<Method> all = methods();
  all.push_back(map);
  for (const Method& method : all) {
    INFO(method.name);
    const auto sims = method.run(pomp::time_grid(1, 4), {.t0 = 0, .dt = 0.25}, {{.date = 9, .rate = 300, .cap = 1e9}},
                                 {.nsim = 500, .seed = 1});
    check_near(method, at_end(sims, "daily"), 300);
    check_near(method, at_end(sims, "weekly"), 600);
    CHECK((sims["weekly"].row(2).array().isNaN()).all());
    CHECK(sims.summary().mean("weekly")(1) == Approx(600).epsilon(0.02));
    CHECK((sims["past_1"].row(3) == sims["C"].row(3) && sims["past_3"].row(3) == sims["C"].row(1)));
  }
  CHECK_THROWS_WITH(map.run(pomp::time_grid(3, 6, 3), {.t0 = 0, .dt = 1}, {{.date = 9, .rate = 1, .cap = 9}}, {}),
                    Contains("weekly is due at time 2"));
  CHECK_THROWS_WITH(map.run({{"time", {1, 2, 4}}}, {.t0 = 0, .dt = 1}, {{.date = 9, .rate = 1, .cap = 9}}, {}),
                    Contains("make them even"));
}
