// States that drift, against the moments of an Ornstein-Uhlenbeck process.
#include <cmath>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>

namespace {

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.drift(x.walk, p.sd);
    flow.drift(x.level, p.sd, pomp::toward(-3, p.rate));
    flow.from(x.N, pomp::to(pomp::outside, 10));
  }
};

template <class Process>
struct Drifting {
  POMP_STATES(N, walk, level);
  POMP_PARAMS(sd, rate);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      x.N = 1;
      x.level = 2;
    }
  };
  using rprocess = Process;
};

template <class Process>
pomp::Summary summary_under(double dt, Drifting<int>::Params params = {.sd = 0.5, .rate = 0.7}) {
  const pomp::Pomp<Drifting<Process>> model(pomp::time_grid(1, 3), {.t0 = 0, .dt = dt});
  return model.simulate({.sd = params.sd, .rate = params.rate}, {.nsim = 20000, .seed = 1}).summary();
}

const double exact_mean = -3 + 5 * std::exp(-0.7 * 3);

template <class Process>
void check_moments(double dt) {
  const pomp::Summary found = summary_under<Process>(dt);
  // N has died out long before, and the drifts must go on.
  CHECK(std::abs(found.mean("walk")(2)) < 0.02);
  CHECK(std::abs(found.sd("walk")(2) - 0.5 * std::sqrt(3)) < 0.015);
  CHECK(std::abs(found.mean("level")(2) - exact_mean) < 0.01);
  CHECK(std::abs(found.sd("level")(2) - 0.5 * std::sqrt(-std::expm1(-1.4 * 3) / 1.4)) < 0.008);
}

struct Twice {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.drift(x.walk, p.sd);
    flow.drift(x.walk, p.sd);
  }
};

struct Fed {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.drift(x.walk, p.sd);
    flow.from(x.N, pomp::to(x.walk, 1));
  }
};

template <class Process>
std::string error_under(Drifting<int>::Params params = {.sd = 0.5, .rate = 0.7}) {
  try {
    summary_under<Process>(1, params);
  } catch (const pomp::Error& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("a drift is exact under random steps of any length") {
  check_moments<pomp::Euler<Flows>>(1);
  check_moments<pomp::Euler<Flows>>(0.1);
  check_moments<pomp::Euler<Flows, pomp::EulerMaruyama>>(0.5);
  check_moments<pomp::Euler<Flows, pomp::Gamma>>(0.5);
  check_moments<pomp::Plain<pomp::Euler<Flows, pomp::Poisson>>>(0.5);
}

TEST_CASE("without chance a drift follows its mean") {
  for (const pomp::Summary& found : {summary_under<pomp::Euler<Flows, pomp::Deterministic>>(0.05),
                                     summary_under<pomp::Ode<Flows>>(1), summary_under<pomp::StiffOde<Flows>>(1)}) {
    CHECK(std::abs(found.mean("level")(2) - exact_mean) < 1e-7);
    CHECK(found.mean("walk")(2) == 0);
  }
}

TEST_CASE("a drift that cannot be followed is refused with the reason") {
  const auto says = [](const std::string& error, const char* words) { return error.find(words) != error.npos; };
  CHECK(says(error_under<pomp::Gillespie<Flows>>(), "walk drifts, so the rates change by chance between events"));
  CHECK(says(error_under<pomp::Euler<Twice>>(), "walk drifts twice"));
  CHECK(says(error_under<pomp::Euler<Fed>>(), "the flow N -> walk cannot change it too"));
  CHECK(says(error_under<pomp::Euler<Flows>>({.sd = 1, .rate = -1}), "drift of level: the rate must be"));
}
