#pragma once

#include <pomp/pomp.hpp>
#include <string>
#include <vector>

/// A model's parts under another process.
template <class Parts, class Process>
struct Under : Parts {
  using rprocess = Process;
};

/// One method of a model with flows, compiled once for a test's many runs.
template <class Parts>
struct MethodOf {
  using Sets = std::vector<typename Parts::Params>;

  template <class Process>
  static MethodOf make(const char* name, bool whole, bool random) {
    return {name, whole, random,
            [](const pomp::Table& data, const pomp::PompOptions& options, const Sets& sets,
               const pomp::SimulateOptions& how) {
              return pomp::Pomp<Under<Parts, Process>>(data, options).simulate(sets, how);
            }};
  }

  static std::vector<MethodOf> all() {
    using Flows = typename Parts::Flows;
    return {make<pomp::Euler<Flows>>("exp-binomial", true, true),
            make<pomp::Euler<Flows, pomp::Binomial>>("binomial", true, true),
            make<pomp::Euler<Flows, pomp::Poisson>>("poisson", true, true),
            make<pomp::Euler<Flows, pomp::EulerMaruyama>>("euler-maruyama", false, true),
            make<pomp::Euler<Flows, pomp::Gamma>>("gamma", false, true),
            make<pomp::Euler<Flows, pomp::Deterministic>>("euler-ode", false, false),
            make<pomp::Gillespie<Flows>>("gillespie", true, true),
            make<pomp::Ode<Flows>>("ode", false, false),
            make<pomp::StiffOde<Flows>>("stiff-ode", false, false)};
  }

  bool stepped() const { return name != "gillespie" && name != "ode" && name != "stiff-ode"; }

  std::string name;
  bool whole;
  bool random;
  pomp::Simulations (*run)(const pomp::Table&, const pomp::PompOptions&, const Sets&, const pomp::SimulateOptions&);
};
