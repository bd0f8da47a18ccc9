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
}

TEST_CASE("a variable that is observed twice or never gets a warning, once") {
  const std::string both = warnings_of(5);
  CHECK_THAT(both, Contains("observes cases more than once") && Contains("never observes deaths"));
  CHECK(std::count(both.begin(), both.end(), '\n') == 2);
  CHECK_THAT(warnings_of(6), Contains("never observes deaths") && !Contains("more than once"));
}

TEST_CASE("an array with one value gets a warning") {
  CHECK_THAT(warnings_of({.mistake = 0, .n = {100}, .share = {1, 0, 0}}), Contains("n_1 is 100 and the rest"));
  CHECK(warnings_of({.mistake = 0, .n = {100, -0.0, 0}, .share = {1, 0, 0}}).empty());
}

TEST_CASE("proportions that do not add up to 1 get a warning") {
  CHECK_THAT(warnings_of({.mistake = 0, .n = {9, 9, 9}, .share = {5, 5, 5}}), Contains("share_3 add up to 15"));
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
}
