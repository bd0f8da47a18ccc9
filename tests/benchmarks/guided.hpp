// The guided filter beside the bootstrap filter, by the variance of the log likelihood times the time of one filter.
#pragma once

#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <models/measles.hpp>
#include <models/sir.hpp>
#include <pomp/infer/infer.hpp>
#include <string>
#include <support/eyam.hpp>
#include <vector>

struct ComparisonSize {
  std::int64_t bootstrap;
  std::int64_t guided;
  std::int64_t filters;
};

/// Prints one line, and returns the variance times the seconds. A guided filter's time includes its guide and pilots.
template <class Model>
double measure_filter(const std::string& name, const pomp::Pomp<Model>& model,
                      const typename pomp::Pomp<Model>::Params& params, pomp::FilterKind kind, std::int64_t particles,
                      std::int64_t filters) {
  Eigen::ArrayXd logliks(filters);
  const auto start = std::chrono::steady_clock::now();
  for (Eigen::Index i = 0; i < filters; ++i) {
    const auto seed = static_cast<std::uint64_t>(i + 1);
    logliks[i] =
        pomp::likelihood(model, params, {.particles = particles, .reps = 1, .seed = seed, .threads = 1, .filter = kind})
            .loglik;
  }
  const auto count = static_cast<double>(filters);
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / count;
  const double variance = (logliks - logliks.mean()).square().sum() / (count - 1);
  const double top = logliks.maxCoeff();
  std::printf("%s %s particles %ld seconds %.4f loglik %.2f sd %.2f\n", name.c_str(), pomp::detail::name_of(kind),
              static_cast<long>(particles), seconds, top + std::log((logliks - top).exp().mean()), std::sqrt(variance));
  std::fflush(stdout);
  return variance * seconds;
}

template <class Model>
void compare_filters(const std::string& name, const pomp::Pomp<Model>& model,
                     const typename pomp::Pomp<Model>::Params& params, ComparisonSize size) {
  const double blind = measure_filter(name, model, params, pomp::FilterKind::bootstrap, size.bootstrap, size.filters);
  const double guided = measure_filter(name, model, params, pomp::FilterKind::guided, size.guided, size.filters);
  std::printf("%s ratio %.1f\n", name.c_str(), blind / guided);
}

inline pomp::PompOptions without_warnings(pomp::PompOptions options) {
  options.warn = {};
  return options;
}

inline void compare_on_small_data(std::int64_t filters) {
  const pomp::Pomp<consett::Sir<>> sir(consett::data(), without_warnings(consett::daily_steps()));
  compare_filters("outbreak", sir, {.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10},
                  {5000, 200, filters});
  compare_filters("fit", sir, {.Beta = 4, .mu_IR = 2, .N = 38000, .eta = 0.6, .rho = 0.06, .k = 10},
                  {5000, 200, filters});
  compare_filters("eyam", pomp::Pomp<Eyam>(Eyam::data(), without_warnings({.t0 = 0})), eyam_params,
                  {20000, 500, filters});
}

/// The model, bound to one of its own simulations at these times.
template <class Model>
pomp::Pomp<Model> with_simulated_data(const pomp::Table& times, const pomp::PompOptions& options,
                                      const typename pomp::Pomp<Model>::Params& params) {
  const auto sims = pomp::Pomp<Model>(times, options).simulate(params, {.seed = 1});
  pomp::Table data{{"time", times.column("time")}};
  for (const std::string& name : pomp::detail::names_of<typename Model::Observed>()) {
    const Eigen::ArrayXd values = sims[name].col(0);
    data.add(name, {values.begin(), values.end()});
  }
  return {data, options};
}

/// Measles in a town of a million, for ever more years.
inline void compare_by_length(std::int64_t filters) {
  const pomp::Table town{{"time", {1900, 2100}}, {"pop", {1e6, 1e6}}, {"birthrate", {2e4, 2e4}}};
  measles::Model::Params params = measles::consett;
  params.iota = 1;
  params.psi = 0.15;
  for (const int years : {2, 8, 32}) {
    const auto model = with_simulated_data<measles::Model>(
        pomp::time_grid(1950 + measles::week, 1950 + years, measles::week),
        without_warnings({.t0 = 1950, .dt = measles::day, .covariates = town}), params);
    compare_filters("years" + std::to_string(years), model, params, {1000, 1000, filters});
  }
}

/// An SIR outbreak in N groups that mix, each with reports of its own.
template <std::size_t N>
struct MixingGroups {
  POMP_STATES(S[N], I[N], C[N]);
  POMP_ACCUMULATORS(C);
  POMP_OBSERVED(cases[N]);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < N; ++i) {
        x.S[i] = 5000;
        x.I[i] = 10;
      }
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      const auto mean = pomp::sum(x.I) / double{N};
      for (std::size_t i = 0; i < N; ++i) {
        flow.from(x.S[i], pomp::to(x.I[i], (x.I[i] + mean) / 6000));
        flow.from(x.I[i], pomp::to(pomp::outside, 1).tally(x.C[i]));
      }
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < N; ++i) observe(y.cases[i], pomp::negative_binomial_mu(50, 0.5 * x.C[i] + 0.1));
    }
  };
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
};

template <std::size_t N>
void compare_in_groups(std::int64_t filters) {
  const auto model =
      with_simulated_data<MixingGroups<N>>(pomp::time_grid(1, 26), without_warnings(consett::daily_steps()), {});
  compare_filters("groups" + std::to_string(N), model, {}, {2000, 2000, filters});
}

inline void compare_by_age_groups(std::int64_t filters) {
  compare_in_groups<4>(filters);
  compare_in_groups<12>(filters);
  compare_in_groups<40>(filters);
}
