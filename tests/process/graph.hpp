#pragma once

#include <cstddef>
#include <pomp/pomp.hpp>
#include <string>
#include <vector>

// Three compartments with every possible flow. The parameters choose the graph, so each method is compiled once.
namespace graph {

struct Start {
  void operator()(auto& x, const auto& p) const {
    for (std::size_t i = 0; i < 3; ++i) x.n[i] = p.start[i];
  }
};

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(pomp::outside, pomp::to(x.n[0], p.immigration + p.fertility * x.n[0]).tally(x.born));
    for (std::size_t i = 0; i < 3; ++i) {
      const auto moves = pomp::each<2>([&](std::size_t k) {
        const std::size_t j = (i + 1 + k) % 3;
        return pomp::to(x.n[j], p.rate[i][j]);
      });
      flow.from(x.n[i], moves, pomp::to(pomp::outside, p.rate[i][i]).tally(x.died, x.ever_died));
    }
  }
};

struct Fields {
  POMP_STATES(n[3], born, died, ever_died);
  POMP_ACCUMULATORS(born, died);
  /// rate[i][j] leads from i to j, and rate[i][i] is death.
  POMP_PARAMS(start[3], rate[3][3], immigration, fertility);
  using rinit = Start;
};

using Params = Fields::Params;

inline Params empty() { return {.start = {}, .rate = {}, .immigration = 0, .fertility = 0}; }

template <class Process>
struct Model : Fields {
  using rprocess = Process;
};

template <class Process>
pomp::Simulations run(const pomp::Table& times, const pomp::PompOptions& options, const std::vector<Params>& sets,
                      const pomp::SimulateOptions& how) {
  // Random graphs have arrays with one value, and share their noise.
  pomp::PompOptions quiet = options;
  quiet.warn = {};
  return pomp::Pomp<Model<Process>>(times, quiet).simulate(sets, how);
}

struct Method {
  /// From time 0 to 1, in `steps` steps if the method takes any.
  pomp::Simulations until_one(const Params& p, std::int64_t steps, std::int64_t nsim) const {
    return run(pomp::time_grid(1, 1), {.t0 = 0, .nstep = steps}, {p}, {.nsim = nsim, .seed = 11});
  }

  std::string name;
  bool whole;
  decltype(&graph::run<pomp::Ode<Flows>>) run;
};

template <class Increment>
using Euler = pomp::Euler<Flows, Increment>;

inline const Method exp_binomial{"exp-binomial", true, run<pomp::Euler<Flows>>};
inline const Method binomial{"binomial", true, run<Euler<pomp::Binomial>>};
inline const Method poisson{"poisson", true, run<Euler<pomp::Poisson>>};
inline const Method euler_maruyama{"euler-maruyama", false, run<Euler<pomp::EulerMaruyama>>};
inline const Method gamma_increments{"gamma", false, run<Euler<pomp::Gamma>>};
inline const Method euler_ode{"euler-ode", false, run<Euler<pomp::Deterministic>>};
inline const Method gillespie{"gillespie", true, run<pomp::Gillespie<Flows>>};
inline const Method ode{"ode", false, run<pomp::Ode<Flows>>};

inline std::vector<Method> euler_methods() {
  return {exp_binomial, binomial, poisson, euler_maruyama, gamma_increments, euler_ode};
}

inline std::vector<Method> all_methods() {
  std::vector<Method> methods = euler_methods();
  methods.insert(methods.end(), {gillespie, ode});
  return methods;
}

/// Sparse and dense graphs, with empty, tiny and larger compartments. No source's total rate passes 4.
inline std::vector<Params> random_graphs(std::size_t count) {
  pomp::Rng rng(2024);
  std::vector<Params> sets(count);
  for (Params& p : sets) {
    const double density = rng.uniform();
    const auto maybe = [&](double most) { return rng.uniform() < density ? most * rng.uniform() : 0.0; };
    for (double& n : p.start) n = std::floor(std::pow(300, rng.uniform())) - 1;
    for (auto& row : p.rate) {
      for (double& rate : row) rate = maybe(4.0 / 3);
    }
    p.immigration = maybe(5);
    p.fertility = maybe(0.5);
  }
  return sets;
}

}  // namespace graph
