// The order in which a model states things changes no law.
#include <algorithm>
#include <array>

#include "graph.hpp"
#include "moments.hpp"

using namespace graph;

namespace {

struct Sir {
  POMP_STATES(S, I, R);
  POMP_PARAMS(swapped);
  struct Start {
    void operator()(auto& x, const auto& /*p*/) const { x.S = 22800, x.I = 1; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      if (p.swapped == 1) flow.from(x.I, pomp::to(x.R, 2));
      flow.from(x.S, pomp::to(x.I, 4.0 / 38000 * x.I));
      if (p.swapped == 0) flow.from(x.I, pomp::to(x.R, 2));
    }
  };
  using rinit = Start;
};

template <class Increment>
struct SirUnder : Sir {
  using rprocess = pomp::Plain<pomp::Euler<Sir::Flows, Increment>>;
};

struct TwoStreams {
  POMP_STATES(X);
  POMP_PARAMS(swapped);
  POMP_OBSERVED(a, b);
  struct Nothing {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& /*x*/, const auto& p) const {
      if (p.swapped == 1) observe(y.b, pomp::poisson(5));
      observe(y.a, pomp::poisson(2));
      if (p.swapped == 0) observe(y.b, pomp::poisson(5));
    }
  };
  using rinit = Nothing;
  using rprocess = pomp::Map<Nothing>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

void check_same_mean(const Eigen::ArrayXd& a, const Eigen::ArrayXd& b) {
  const auto variance = [](const Eigen::ArrayXd& x) { return (x - x.mean()).square().mean(); };
  check_mean(a, b.mean(), variance(a) + variance(b) + 1e-12);
}

}  // namespace

TEMPLATE_TEST_CASE("the order of two flows does not change the chance of extinction", "", pomp::Gamma,
                   pomp::EulerMaruyama) {
  const pomp::Pomp<SirUnder<TestType>> model(pomp::time_grid(10, 10), {.t0 = 0, .dt = 1.0 / 7});
  const auto extinct = [&](double swapped, std::uint64_t seed) -> Eigen::ArrayXd {
    return (at_end(model.simulate({.swapped = swapped}, {.nsim = 3000, .seed = seed}), "I") == 0)
        .template cast<double>();
  };
  check_same_mean(extinct(0, 1), extinct(1, 2));
}

TEST_CASE("relabelling the compartments, and so the states, flows and exits, changes no law under any method") {
  // So few individuals that every cap binds often.
  const double start[3] = {2, 1, 0}, rate[3][3] = {{0.4, 2.5, 1}, {1.2, 0.1, 2.6}, {3, 0.5, 0.3}};
  for (const Method& method : all_methods()) {
    const auto run = [&](const std::array<std::size_t, 3>& place, std::uint64_t seed) {
      Params p = empty();
      for (std::size_t i = 0; i < 3; ++i) {
        p.start[place[i]] = start[i];
        for (std::size_t j = 0; j < 3; ++j) p.rate[place[i]][place[j]] = rate[i][j];
      }
      return method.run(pomp::time_grid(1, 1), {.t0 = 0, .nstep = 4}, {p}, {.nsim = 20000, .seed = seed});
    };
    std::array<std::size_t, 3> place{0, 1, 2};
    const auto usual = run(place, 1);
    while (std::next_permutation(place.begin(), place.end())) {
      const auto moved = run(place, 2);
      for (std::size_t i = 0; i < 3; ++i) {
        CAPTURE(method.name, place, i);
        const Eigen::ArrayXd a = at_end(usual, "n_" + std::to_string(i + 1)),
                             b = at_end(moved, "n_" + std::to_string(place[i] + 1));
        check_same_mean(a, b);
        check_same_mean(a.square(), b.square());
        check_same_mean((a == 0).cast<double>(), (b == 0).cast<double>());
      }
    }
  }
}

TEST_CASE("the order of parameter sets changes no replicate under any method") {
  const std::vector<Params> sets = random_graphs(9), reversed(sets.rbegin(), sets.rend());
  for (const Method& method : all_methods()) {
    const auto run = [&](const auto& given) {
      return method.run(pomp::time_grid(1, 2), {.t0 = 0, .dt = 0.25}, given, {.seed = 1});
    };
    const auto forwards = run(sets), backwards = run(reversed);
    for (const std::string& name : forwards.names()) CHECK((forwards[name] == backwards[name].rowwise().reverse()));
  }
}

TEST_CASE("the order of observations changes neither their law nor their density") {
  const pomp::Pomp<TwoStreams> model(pomp::time_grid(1, 1), {.t0 = 0, .dt = 1});
  for (const double swapped : {0, 1}) {
    const auto sims = model.simulate({.swapped = swapped}, {.nsim = 20000, .seed = 1});
    check_moments(at_end(sims, "a"), 2, 2);
    check_mean(at_end(sims, "a") * at_end(sims, "b"), 10);
    CHECK(model.dmeasure({.a = 1, .b = 2}, {}, 1, {.swapped = swapped}) == Approx(std::log(25) - 7));
  }
}
