// `fit` from cold starts, on published models. Each prints its log likelihood and its seconds of CPU.
#pragma once

#include <cstdint>
#include <cstdio>
#include <ctime>
#include <map>
#include <pomp/infer/infer.hpp>
#include <string>
#include <support/gompertz.hpp>
#include <support/polio.hpp>
#include <support/towns.hpp>

template <class Model>
void time_fit(const std::string& name, const pomp::Pomp<Model>& model, typename pomp::Pomp<Model>::Params given,
              const pomp::Box& box, std::uint64_t seed, int threads) {
  // Nothing of the published estimate is left: the given set is drawn from the box too.
  given = pomp::sample_params(given, box, 1, seed).front();
  const std::clock_t start = std::clock();
  const auto found = pomp::fit(model, given, {.box = box, .seed = seed, .threads = threads});
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("%s seed %lu seconds %.1f loglik %.2f se %.2f maxima %zu warnings %zu\n", name.c_str(),
              static_cast<unsigned long>(seed), seconds, found[0].loglik, found[0].se, found.size(),
              found.warnings().size());
  std::fflush(stdout);
}

inline void fit_town(const std::string& folder, const std::string& name, std::uint64_t seed, int threads) {
  const pomp::Box box{{"R0", {10, 60}},          {"sigma", {25, 100}},  {"gamma", {25, 320}},
                      {"alpha", {0.93, 1.05}},   {"iota", {0.004, 3}},  {"rho", {0.1, 0.9}},
                      {"sigmaSE", {0.04, 0.1}},  {"psi", {0.05, 1}},    {"cohort", {0.1, 0.7}},
                      {"amplitude", {0.1, 0.6}}, {"S_0", {0.01, 0.07}}, {"E_0", {4e-6, 1e-3}},
                      {"I_0", {4e-6, 1e-3}}};
  const Town town(folder, name);
  auto given = town.params;
  const auto drawn = pomp::sample_params(given, box, 1, seed).front();
  given.R_0 = 1 - drawn.S_0 - drawn.E_0 - drawn.I_0;
  time_fit(name, town.model, given, box, seed, threads);
}

inline void fit_polio(const std::string& folder, std::uint64_t seed, int threads) {
  const pomp::Box box{{"b", {-2, 8}},         {"psi", {1e-4, 0.1}},       {"rho", {1e-3, 0.1}},
                      {"tau", {1e-4, 0.1}},   {"sigma_dem", {0.01, 0.5}}, {"sigma_env", {0.01, 1}},
                      {"SO_0", {0.01, 0.99}}, {"IO_0", {1e-5, 0.01}}};
  const pomp::Pomp<Polio> model(pomp::read_csv(folder + "/polio_data.csv"), Polio::options(folder));
  const auto published = pomp::read_params<Polio::Params>(pomp::read_csv(folder + "/polio_params.csv")).front();
  time_fit("polio", model, published, box, seed, threads);
}

/// Prints how often the 95% intervals hold the truth, over data sets that are simulated from it.
inline void count_coverage(std::int64_t sets, int threads) {
  const Gompertz::Params truth{.r = 0.4, .sigma = 0.2, .K = 2, .tau = 0.15};
  const pomp::PompOptions yearly{.t0 = 0, .dt = 1, .warn = {}};
  const auto sims = pomp::Pomp<Gompertz>(pomp::time_grid(1, 50), yearly).simulate(truth, {.nsim = sets, .seed = 1});
  const std::map<std::string, double> values{{"r", truth.r}, {"sigma", truth.sigma}, {"K", truth.K}};
  const pomp::Box box{{"r", {0.05, 2}}, {"sigma", {0.05, 1}}, {"K", {0.5, 10}}};
  std::map<std::string, double> covered;
  int warned = 0;
  for (Eigen::Index set = 0; set < sets; ++set) {
    const Eigen::VectorXd counts = sims["Y"].col(set);
    const pomp::Pomp<Gompertz> model({{"time", sims.times()}, {"Y", {counts.begin(), counts.end()}}}, yearly);
    const auto seed = static_cast<std::uint64_t>(set + 1);
    const auto found = pomp::fit(model, pomp::sample_params(truth, box, 1, seed).front(),
                                 {.box = box, .intervals = true, .seed = seed, .threads = threads});
    const pomp::Table table = found.table();
    for (const auto& [name, value] : values) {
      const bool holds = table.column(name + ".lower")[0] <= value && value <= table.column(name + ".upper")[0];
      covered[name] += holds ? 100 / static_cast<double>(sets) : 0;
    }
    warned += found.warnings().empty() ? 0 : 1;
  }
  for (const auto& [name, percent] : covered) std::printf("coverage of %s %.1f\n", name.c_str(), percent);
  std::printf("fits with a warning %d\n", warned);
}
