// Reactions, stages, stiff systems and rates that vary in time.
#include <array>
#include <numbers>
#include <process/moments.hpp>
#include <support/processes.hpp>

using pomp::copies;
using pomp::makes;
using pomp::uses;

namespace {

struct Chemistry {
  POMP_STATES(E, S, C, P, P2, L, made, stage[3], done);
  POMP_PARAMS(enzyme, bind, release, turn, pair, litter, leak, stay);
  struct Start {
    void operator()(auto& x, const auto& p) const { x.E = p.enzyme, x.S = 3 * p.enzyme, x.stage[0] = 1000; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.react(uses(x.E, x.S), makes(x.C), p.bind);
      flow.react(uses(x.C), makes(x.E, x.S), p.release);
      flow.from(x.S, pomp::to(x.P, p.leak));
      flow.react(uses(x.C), makes(x.E, x.P).tally(x.made), p.turn);
      flow.react(uses(copies(2, x.S)), makes(x.P2), p.pair);
      flow.react(uses(), makes(copies(5, x.L)), p.litter);
      flow.through(x.stage, pomp::to(x.done, p.stay));
    }
  };
  using rinit = Start;
};

const auto methods = MethodOf<Chemistry>::all();
const Chemistry::Params idle{
    .enzyme = 0, .bind = 0, .release = 0, .turn = 0, .pair = 0, .litter = 0, .leak = 0, .stay = 0};

pomp::Simulations run(const MethodOf<Chemistry>& method, const Chemistry::Params& p, std::int64_t steps,
                      std::int64_t nsim) {
  return method.run(pomp::time_grid(1, 1), {.t0 = 0, .nstep = steps}, {p}, {.nsim = nsim, .seed = 1});
}

struct Robertson {
  POMP_STATES(A, B, C);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.A = 1; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(x.A, pomp::to(x.B, 0.04));
      flow.react(uses(copies(2, x.B)), makes(x.B, x.C), 6e7);
      flow.react(uses(x.B, x.C), makes(x.A, x.C), 1e4);
    }
  };
  using rinit = Start;
  using rprocess = pomp::StiffOde<Flows>;
};

struct Seasons {
  POMP_STATES(waves, term, ramp, alive);
  POMP_PARAMS(size);
  POMP_COVARIATES(y);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.alive = 20; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      flow.from(pomp::outside, pomp::to(x.waves, p.size * (1 + std::cos(2 * std::numbers::pi * now.t))),
                pomp::to(x.term, now.t > 3.3 ? p.size : 0 * p.size), pomp::to(x.ramp, now.covariates.y));
      flow.from(x.alive, pomp::to(pomp::outside, 0.1 * now.t));
    }
  };
  using rinit = Start;
};

}  // namespace

TEST_CASE("Michaelis-Menten meets its master equation") {
  // The chances of c complexes and s free substrates, from 2 enzymes and 6 substrates, by very small steps.
  std::array<std::array<double, 7>, 3> chance{};
  chance[0][6] = 1;
  for (int step = 0; step < 100000; ++step) {
    auto next = chance;
    for (std::size_t c = 0; c <= 2; ++c) {
      for (std::size_t s = 0; s + c <= 6; ++s) {
        const auto move = [&](double rate, std::size_t to_c, std::size_t to_s) {
          if (rate > 0) next[c][s] -= 1e-5 * rate * chance[c][s], next[to_c][to_s] += 1e-5 * rate * chance[c][s];
        };
        move(0.8 * static_cast<double>((2 - c) * s), c + 1, s - 1);
        move(0.5 * static_cast<double>(c), c - 1, s + 1);
        move(2.0 * static_cast<double>(c), c - 1, s);
      }
    }
    chance = next;
  }
  auto p = idle;
  p.enzyme = 2, p.bind = 0.8, p.release = 0.5, p.turn = 2;
  for (const auto& method : methods) {
    if (!method.whole) continue;
    const auto sims = run(method, p, 500, method.stepped() ? 4000 : 100000);
    CHECK((at_end(sims, "made") == at_end(sims, "P")).all());
    for (std::size_t c = 0; c <= 2; ++c) {
      for (std::size_t s = 0; s + c <= 6; ++s) {
        CAPTURE(method.name, c, s);
        if (chance[c][s] > 0.005)
          check_chance(at_end(sims, "C") == static_cast<double>(c) && at_end(sims, "S") == static_cast<double>(s),
                       chance[c][s]);
      }
    }
  }
}

TEST_CASE("dimers, litters and stages meet their closed forms under every method") {
  auto p = idle;
  p.enzyme = 1000, p.pair = 1e-3, p.litter = 40, p.stay = 1.5;
  for (const auto& method : methods) {
    INFO(method.name);
    const auto sims = run(method, p, 400, method.random ? 300 : 1);
    const double loose = method.random || method.stepped() ? 0.01 : 1e-7;
    CHECK(at_end(sims, "S").mean() == Approx(3000 / (1 + 1e-3 * 3000)).epsilon(loose));
    CHECK(at_end(sims, "done").mean() ==
          Approx(1000 * (1 - std::exp(-4.5) * (1 + 4.5 + 4.5 * 4.5 / 2))).epsilon(loose));
    if (method.random) check_moments(at_end(sims, "L"), 200, 1000);
    if (!method.random) CHECK(sims["L"](0, 0) == Approx(200));
  }
}

TEST_CASE("however long the step, reactions and flows conserve and leave nothing negative") {
  auto p = idle;
  p.enzyme = 3, p.bind = 5, p.release = 4, p.turn = 3, p.pair = 2, p.leak = 0.9;
  for (const auto& method : methods) {
    INFO(method.name);
    const auto sims = method.run(pomp::time_grid(1, 6), {.t0 = 0, .dt = 1}, {p}, {.nsim = 2000, .seed = 1});
    for (const char* name : {"E", "S", "C", "P", "P2"}) CHECK(sims[name].minCoeff() >= 0);
    CHECK(((sims["E"] + sims["C"]).array() - 3).abs().maxCoeff() < 1e-7);
    CHECK(((sims["S"] + sims["C"] + sims["P"] + 2 * sims["P2"]).array() - 9).abs().maxCoeff() < 1e-7);
    if (method.whole) CHECK((sims["P2"].array() == sims["P2"].array().round()).all());
  }
  p.pair = -1;
  CHECK_THROWS_WITH(run(methods[0], p, 1, 1), Contains("reaction 2 S -> P2: the rate must be finite and >= 0"));
}

TEST_CASE("Robertson's problem has its published values") {
  // Hairer and Wanner's, at t = 1, 1e3 and 1e5.
  const auto sims = pomp::Pomp<Robertson>({{"time", {1, 1e3, 1e5}}}, {.t0 = 0, .atol = 1e-16}).simulate({});
  CHECK(sims["A"](0, 0) == Approx(0.9664597373330035).epsilon(1e-7));
  CHECK(sims["A"](1, 0) == Approx(0.3368745306607069).epsilon(1e-7));
  CHECK(sims["A"](2, 0) == Approx(0.01786592114210009).epsilon(1e-7));
  CHECK(sims["B"](2, 0) == Approx(0.7274751468436319e-7).epsilon(1e-7).scale(0));
}

TEST_CASE("Gillespie and the ODE solvers integrate rates that vary in time") {
  using Method = MethodOf<Seasons>;
  const pomp::Table ramp{{"time", {0, 2, 5}}, {"y", {0, 2, 0.5}}};
  for (const auto& method : {Method::make<pomp::Gillespie<Seasons::Flows>>("gillespie", true, true),
                             Method::make<pomp::StiffOde<Seasons::Flows>>("stiff", false, false)}) {
    INFO(method.name);
    const auto with = [&](const pomp::SimulateOptions& how) {
      return method.run({{"time", {4, 4.25}}}, {.t0 = 0, .covariates = ramp}, {{.size = 2}}, how);
    };
    const auto sims = with({.nsim = method.random ? 10000 : 1, .seed = 1});
    const double survival = std::exp(-0.05 * 4.25 * 4.25);
    const std::pair<const char*, double> means[] = {{"waves", 8.5 + 1 / std::numbers::pi},
                                                    {"term", 1.9},
                                                    {"ramp", 2 + 2.25 * (2 + 0.875) / 2},
                                                    {"alive", 20 * survival}};
    for (const auto& [name, mean] : means) {
      if (method.random)
        check_moments(at_end(sims, name), mean, name == std::string("alive") ? mean * (1 - survival) : mean);
      if (!method.random) CHECK(sims[name](1, 0) == Approx(mean).epsilon(1e-6));
    }
    if (method.random) CHECK(with({.seed = 1, .first = 45})["waves"](1, 0) == sims["waves"](1, 44));
  }
}

TEST_CASE("the time at which a hazard is reached is found to its tolerance") {
  using pomp::detail::time_of_hazard;
  CHECK(time_of_hazard([](double t) { return t * t; }, 0, 10, 9, 1e-9, 10) == Approx(3).epsilon(1e-9));
  CHECK(time_of_hazard([](double t) { return t < 2 ? 0.0 : 4.0; }, 0, 10, 1, 1e-9, 10) == Approx(2.25).epsilon(1e-8));
  CHECK(std::isinf(time_of_hazard([](double t) { return std::exp(-t); }, 0, 50, 1.001, 1e-9, 50)));
}
