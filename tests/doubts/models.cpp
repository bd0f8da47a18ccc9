// Mistakes in a model that must not pass in silence, and their sound neighbours, which must.
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/heard.hpp>

#pragma GCC diagnostic ignored "-Wunused-but-set-parameter"

namespace {

/// Its `mistake` chooses what is wrong with it.
struct Herd {
  POMP_STATES(S, I, H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(mistake, n[3], share[3]);
  POMP_OBSERVED(cases, deaths);
  struct Start {
    void operator()(auto& x, const auto& p) const { x.S = pomp::sum(p.n); }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(x.S, pomp::to(x.I, 0.1).tally(p.mistake == 1 ? x.S : p.mistake == 2 ? x.I : x.H));
      if (p.mistake == 3) flow.from(x.H, pomp::to(x.I, 0.1));
      if (p.mistake == 4) flow.from(x.I, pomp::to(x.S, 0.1).tally(x.H, x.H));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p, const auto& now) const {
      observe(y.cases, pomp::poisson(x.H + 1));
      if (p.mistake == 5) observe(y.cases, pomp::poisson(x.I + 1));
      if (p.mistake < 5 || (p.mistake == 7 && now.t > 1)) observe(y.deaths, pomp::poisson(x.I + 1));
    }
  };
  struct Ranges {
    void operator()(auto& range, const auto& p) const { range.proportions(p.share); }
  };
  using rinit = Start;
  using rprocess = pomp::Plain<pomp::Euler<Flows>>;
  using dmeasure = pomp::Plain<pomp::Density<Reports>>;
  using ranges = Ranges;
};

struct Unmeasured {
  POMP_STATES(S, I, H);
  POMP_PARAMS(mistake, n[3], share[3]);
  using rinit = Herd::Start;
  using rprocess = Herd::rprocess;
};

const pomp::Table counts{{"time", {1, 2}}, {"cases", {3, 4}}, {"deaths", {1, 2}}};

std::string warnings_of(const Herd::Params& params) {
  Heard heard;
  const pomp::Pomp<Herd> model(counts, heard.in());
  for (int run = 0; run < 2; ++run) pomp::pfilter(model, params, {.particles = 10, .seed = 1});
  return heard.take();
}

std::string warnings_of(double mistake) {
  return warnings_of({.mistake = mistake, .n = {9, 9, 9}, .share = {0.9, 0.1, 0}});
}

template <class Start, class Process>
struct Counter {
  POMP_STATES(N);
  using rinit = Start;
  using rprocess = Process;
};

struct ByReference {
  void operator()(auto& x, const auto& /*p*/) const { x.N += 1; }
};
struct Forwarding {
  void operator()(auto&& x, const auto& /*p*/) const { x.N += 1; }
};
struct ByValue {
  void operator()(auto x, const auto& /*p*/) const { x.N += 1; }
};
struct ChangeByValue {
  void operator()(auto dx, const auto& /*x*/, const auto& /*p*/, auto& now) const { dx.N = now.dt; }
};
struct ByName {
  POMP_STATES(N);
  struct Start {
    void operator()(State x, const auto& /*p*/) const { x.N = 1; }
  };
  using rinit = pomp::Plain<Start>;
  using rprocess = pomp::Map<ByReference>;
};

template <class Model>
std::string warnings_on_binding() {
  Heard heard;
  const pomp::Pomp<Model> model(pomp::time_grid(1, 2), heard.in());
  return heard.take();
}

struct FlowByValue {
  void operator()(auto flow, const auto& x, const auto& /*p*/) const { flow.from(x.N, pomp::to(pomp::outside, 1)); }
};

struct Campaign {
  POMP_STATES(S);
  POMP_COVARIATES(rate);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.S = 1000; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/, const auto& now) const {
      flow.from(x.S, pomp::to(pomp::outside, now.covariates.rate));
    }
  };
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
};

}  // namespace

TEST_CASE("a sound model gets no warning") {
  CHECK(warnings_of(0).empty());
  CHECK(warnings_of(7).empty());
  CHECK(warnings_on_binding<Counter<ByReference, pomp::Step<Forwarding>>>().empty());
  CHECK(warnings_on_binding<Counter<Forwarding, pomp::Map<ByReference>>>().empty());
}

// Remedy of state_by_value. The test above has the same models with `auto& x`.
TEST_CASE("a policy that changes a copy of the state gets a warning") {
  CHECK_THAT((warnings_on_binding<Counter<ByValue, pomp::Step<ByReference>>>()),
             Contains("rinit") && Contains("auto& x"));
  CHECK_THAT((warnings_on_binding<Counter<ByReference, pomp::Step<ByValue>>>()), Contains("rprocess"));
  CHECK_THAT((warnings_on_binding<Counter<ByReference, pomp::Sde<ChangeByValue>>>()), Contains("rprocess"));
  CHECK_THAT(warnings_on_binding<ByName>(), Contains("rinit"));
}

TEST_CASE("flows work when they take `flow` by value") {
  const pomp::Pomp<Counter<ByReference, pomp::Ode<FlowByValue>>> model(pomp::time_grid(1, 1), {.t0 = 0});
  CHECK(model.simulate({})["N"].sum() == Approx(std::exp(-1)));
}

TEST_CASE("a tally or an accumulator that makes or loses individuals gets a warning") {
  CHECK_THAT(warnings_of(1), Contains("flow S -> I: S is both its tally and one of its ends"));
  CHECK_THAT(warnings_of(2), Contains("flow S -> I: I is both"));
  CHECK_THAT(warnings_of(3), Contains("flow H -> I: its source is an accumulator"));
  CHECK_THAT(warnings_of(4), Contains("H is tallied twice"));
  // Remedy of miscounted_tally. Remedy of drained_accumulator. H is then a tally, once, and no source.
  CHECK(warnings_of(0).empty());
}

TEST_CASE("a variable that is observed twice or never gets a warning, once") {
  const std::string both = warnings_of(5);
  CHECK_THAT(both, Contains("observes cases more than once") && Contains("never observes deaths"));
  CHECK(std::count(both.begin(), both.end(), '\n') == 2);
  CHECK_THAT(warnings_of(6), Contains("never observes deaths") && !Contains("more than once"));
  // Remedy of observed_twice. Remedy of never_observed. Each variable is then observed once.
  CHECK(warnings_of(0).empty());
}

TEST_CASE("an array with one value gets a warning") {
  CHECK_THAT(warnings_of({.mistake = 0, .n = {100}, .share = {1, 0, 0}}), Contains("n_1 is 100 and the rest"));
  // Remedy of half_filled_array.
  CHECK(warnings_of({.mistake = 0, .n = {100, -0.0, 0}, .share = {1, 0, 0}}).empty());
}

TEST_CASE("proportions that do not add up to 1 get a warning") {
  CHECK_THAT(warnings_of({.mistake = 0, .n = {9, 9, 9}, .share = {5, 5, 5}}), Contains("share_3 add up to 15"));
  // Remedy of proportions_off.
  CHECK(warnings_of({.mistake = 0, .n = {9, 9, 9}, .share = {0.333, 0.333, 0.333}}).empty());
}

TEST_CASE("a pulse of a covariate that the steps misread gets a warning") {
  const auto warnings = [](const pomp::Table& rates, pomp::Interpolation how, double dt) {
    Heard heard;
    const pomp::Pomp<Campaign> model(pomp::time_grid(1, 20),
                                     heard.in({.t0 = 0, .dt = dt, .covariates = {rates, {how}}}));
    return heard.take();
  };
  const auto stepwise = pomp::Interpolation::stepwise, linear = pomp::Interpolation::linear;
  const pomp::Table pulse{{"time", {0, 10.5, 10.51, 20}}, {"rate", {0, 91.63, 0, 0}}};
  CHECK_THAT(warnings(pulse, stepwise, 0.1), Contains("from time 10.5 to 10.51") && Contains("10 times"));
  CHECK_THAT(warnings(pulse, stepwise, 1.0 / 7), Contains("give 0 times"));
  CHECK(warnings(pulse, stepwise, 0.01).empty());
  // Remedy of misread_pulse.
  CHECK_THAT(warnings(pulse, stepwise, 0.1), Contains("use a dt of 0.001 or less"));
  CHECK(warnings(pulse, stepwise, 0.001).empty());
  CHECK_THAT(warnings({{"time", {0, 10.49, 10.5, 10.51, 20}}, {"rate", {0, 0, 90, 0, 0}}}, linear, 0.1),
             Contains("10 times"));
  pomp::Table seasons = pomp::time_grid(0, 20, 0.01);
  std::vector<double> rate = seasons.column("time");
  for (double& value : rate) value = 2 + std::sin(value);
  seasons.add("rate", rate);
  CHECK((warnings(seasons, linear, 0.25) + warnings(seasons, stepwise, 0.25)).empty());
}

TEST_CASE("a unit for numeric times gets a warning") {
  Heard heard;
  const pomp::Pomp<Herd> model(counts, heard.in({.t0 = 0, .dt = 1, .binding = {.unit = "day"}}));
  CHECK_THAT(heard.take(), Contains("no effect"));
  // Remedy of idle_option.
  const pomp::Pomp<Herd> plain(counts, heard.in());
  CHECK(heard.take().empty());
}

TEST_CASE("a first interval that is long or empty gets a warning") {
  const auto warnings = [](const pomp::Table& data, double t0) {
    Heard heard;
    const pomp::Pomp<Herd> model(data, heard.in({.t0 = t0, .dt = 1}));
    return heard.take();
  };
  // Remedy of long_first_interval.
  CHECK_THAT(warnings(counts, -5), Contains("add a row with a missing value"));
  CHECK(warnings({{"time", {0, 1, 2}}, {"cases", {NAN, 3, 4}}, {"deaths", {NAN, 1, 2}}}, -5).empty());
  // Remedy of first_row_at_t0.
  CHECK_THAT(warnings(counts, 1), Contains("the first row is at t0") && Contains("t0 = 0"));
  CHECK(warnings(counts, 0).empty());
}

TEST_CASE("many sets that share their noise get a warning, and so do replicates that fail") {
  Heard heard;
  const pomp::Pomp<Unmeasured> model(pomp::time_grid(1, 2), heard.in());
  Unmeasured::Params params{.mistake = 0, .n = {9, 9, 9}, .share = {0.5, 0.3, 0.2}};
  const std::vector sets(30, params);
  // Remedy of shared_noise.
  model.simulate(sets, {.seed = 1, .independent = true});
  model.simulate(sets, {.seed = 1, .independent = false});
  CHECK(heard.take().empty());
  model.simulate(sets, {.seed = 1});
  CHECK_THAT(heard.take(), Contains("share the noise"));
  // Remedy of failed_replicates. The model is mended when it starts from a whole number.
  model.simulate(params, {.seed = 1, .keep_going = true});
  CHECK(heard.take().empty());
  params.n[0] = 0.5;
  model.simulate(params, {.seed = 1, .keep_going = true});
  CHECK_THAT(heard.take(), Contains("1 of 1 replicates failed"));
}

namespace {

// The measurement reads the element of mu that `index` names.
struct Indexed {
  POMP_STATES(X);
  POMP_PARAMS(mu[2], other);
  POMP_OBSERVED(cases);
  struct Stay {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p, auto& now) const {
      observe(y.cases, pomp::poisson(*(+p.mu + (now.t > 0 ? now.model.index : 0))));
    }
  };
  using rinit = Stay;
  using rprocess = pomp::Step<Stay>;
  using dmeasure = pomp::Density<Reports>;
  int index = 0;
};

}  // namespace

TEST_CASE("an index past the end of an array of parameters is refused") {
  const pomp::Table data{{"time", {1}}, {"cases", {2}}};
  CHECK_THROWS_WITH(pomp::Pomp<Indexed>(data, {.t0 = 0, .dt = 1}, {2}), Contains("past the end of the array"));
  const pomp::Pomp<Indexed> sound(data, {.t0 = 0, .dt = 1}, {1});
  CHECK(sound.dmeasure({2}, {}, 1, {.mu = {1, 2}, .other = 50}) == Approx(std::log(2.0) - 2));
}
