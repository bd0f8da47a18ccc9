// Usage: baseline [WORKLOAD...] [--towns FOLDER]
// The six main workloads of `bench` as one would write them by hand: plain loops, on the samplers of R's libRmath.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <map>
#include <numeric>
#include <pomp/pomp.hpp>
#include <string>
#include <vector>

#include "harness.hpp"

#define MATHLIB_STANDALONE
#include <Rmath.h>

namespace {

struct Epidemic {
  double S, I, R, H;
};

struct Rates {
  Epidemic start() const { return {std::round(eta * N), 1, N - std::round(eta * N) - 1, 0}; }
  double Beta, eta, N;
};

constexpr double mu_IR = 0.5;
constexpr Rates outbreak{15, 0.06, 38000};

void move(Epidemic& x, double infected, double recovered) {
  x = {x.S - infected, x.I + infected - recovered, x.R + recovered, x.H + recovered};
}

void daily_steps(Epidemic& x, const Rates& p) {
  for (int step = 0; step < 7; ++step) {
    const double infected = rbinom(x.S, 1 - std::exp(-p.Beta * x.I / p.N / 7));
    move(x, infected, rbinom(x.I, 1 - std::exp(-mu_IR / 7)));
  }
}

void events(Epidemic& x, const Rates& p) {
  for (double t = 0; x.I > 0;) {
    const double infection = p.Beta * x.I / p.N * x.S;
    const double total = infection + mu_IR * x.I;
    if ((t += exp_rand() / total) >= 1) return;
    const double infected = unif_rand() * total < infection ? 1 : 0;
    move(x, infected, 1 - infected);
  }
}

template <auto Week>
double simulate(const Rates& p) {
  constexpr std::size_t replicates = 20000;
  constexpr std::size_t weeks = 53;
  std::vector<std::pair<Epidemic, double>> rows;
  rows.reserve(replicates * weeks);
  Epidemic x{};
  for (std::size_t row = 0; row < replicates * weeks; ++row) {
    if (row % weeks == 0) x = p.start();
    x.H = 0;
    Week(x, p);
    rows.emplace_back(x, rnbinom_mu(10, 0.5 * x.H));
  }
  double check = 0;
  for (std::size_t row = 14; row < rows.size(); row += weeks) check += rows[row].second / replicates;
  return check;
}

/// advance_and_weigh(particle, k) gives the likelihood of observation k.
template <class State>
double filter(std::vector<State> particles, std::size_t times, const auto& advance_and_weigh) {
  const auto count = static_cast<double>(particles.size());
  std::vector<double> weights(particles.size());
  std::vector<State> kept;
  double loglik = 0;
  for (std::size_t k = 0; k < times; ++k) {
    std::transform(particles.begin(), particles.end(), weights.begin(),
                   [&](State& x) { return advance_and_weigh(x, k); });
    const double spacing = std::accumulate(weights.begin(), weights.end(), 0.0) / count;
    loglik += std::log(spacing);
    kept.clear();
    double reach = -unif_rand() * spacing;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      for (reach += weights[i]; reach > 0; reach -= spacing) kept.push_back(particles[i]);
    }
    kept.resize(particles.size(), particles.back());
    particles.swap(kept);
  }
  return loglik;
}

double consett() {
  const auto cases = pomp::read_csv(POMP_DATA_DIR "/Measles_Consett_1948.csv").column("cases");
  return filter(std::vector(20000, outbreak.start()), cases.size(), [&](Epidemic& x, std::size_t k) {
    x.H = 0;
    daily_steps(x, outbreak);
    return dnbinom_mu(cases[k], 10, 0.5 * x.H, 0);
  });
}

/// What a day's step of London needs that is the same for every particle.
struct Day {
  double contact;
  double entrants;
};

std::vector<Day> london_days(const pomp::detail::CovariateLookup& covariates, double t0, std::size_t count) {
  constexpr double dt = 1 / 365.25;
  constexpr std::array<std::array<double, 2>, 4> terms{{{7, 100}, {115, 199}, {252, 300}, {308, 356}}};
  std::vector<Day> days;
  for (double i = 0; days.size() < count; ++i) {
    std::array<double, 2> pop_and_births{};
    covariates.at(t0 + i * dt, pop_and_births.data());
    const double phase = std::fmod(t0 + i * dt, 1);
    const bool school = std::any_of(terms.begin(), terms.end(),
                                    [&](auto term) { return phase / dt >= term[0] && phase / dt <= term[1]; });
    const double beta = 56.8 * (1 + 0.554 * (school ? 0.2411 / 0.7589 : -1)) * (1 - std::exp(-30.42 * dt)) / dt;
    days.push_back({beta / pop_and_births[0],
                    pop_and_births[1] * (0.443 * dt + (std::abs(phase - 251.0 / 365) < dt / 2 ? 0.557 : 0))});
  }
  return days;
}

double london(const std::string& folder) {
  constexpr double dt = 1 / 365.25;
  const pomp::Table data = pomp::read_csv(folder + "/London_cases.csv");
  const pomp::detail::CovariateLookup covariates(pomp::read_csv(folder + "/London_covariates.csv"),
                                                 {"pop", "birthrate"});
  const auto cases = data.column("cases");
  const double t0 = data.column("time").front() - 7 * dt;
  const auto days = london_days(covariates, t0, 7 * cases.size());
  std::array<double, 2> first{};
  covariates.at(t0, first.data());
  using Sei = std::array<double, 3>;
  const double people = first[0] / 0.9998031;
  const Sei start{std::round(0.0297 * people), std::round(5.17e-5 * people), std::round(5.14e-5 * people)};
  return filter(std::vector(2000, start), cases.size(), [&](Sei& x, std::size_t k) {
    double recovered = 0;
    for (std::size_t i = 7 * k; i < 7 * (k + 1); ++i) {
      const double noise = rgamma(dt / (0.0878 * 0.0878), 0.0878 * 0.0878) / dt;
      const Sei rates{days[i].contact * std::pow(x[2] + 2.9, 0.976) * noise, 28.9, 30.4};
      double arriving = rpois(days[i].entrants);
      for (std::size_t j = 0; j < x.size(); ++j) {
        const double leaving = rbinom(x[j], 1 - std::exp(-(rates[j] + 0.02) * dt));
        x[j] += arriving - leaving;
        arriving = rbinom(leaving, rates[j] / (rates[j] + 0.02));
      }
      recovered += arriving;
    }
    const double mean = 0.488 * recovered;
    const double sd = std::sqrt(mean * (0.512 + 0.116 * 0.116 * mean)) + 1e-18;
    return 1e-18 + pnorm(cases[k] + 0.5, mean, sd, 1, 0) - (cases[k] == 0 ? 0 : pnorm(cases[k] - 0.5, mean, sd, 1, 0));
  });
}

}  // namespace

int main(int argc, char** argv) try {
  std::string towns = POMP_TOWNS_DIR;
  const std::map<std::string, std::function<double()>> workloads{
      {"lesson",
       [] {
         return simulate<daily_steps>({7.5, 0.03, 38000});
       }},
      {"outbreak", [] { return simulate<daily_steps>(outbreak); }},
      {"city",
       [] {
         return simulate<daily_steps>({15, 0.06, 3.8e6});
       }},
      {"gillespie", [] { return simulate<events>(outbreak); }},
      {"pfilter", consett},
      {"london", [&] { return london(towns); }}};
  std::vector<std::string> chosen(argv + 1, argv + argc);
  if (chosen.size() >= 2 && chosen[chosen.size() - 2] == "--towns") {
    towns = chosen.back();
    chosen.resize(chosen.size() - 2);
  }
  if (chosen.empty()) chosen = main_workloads(towns);
  for (const std::string& name : chosen) {
    if (!workloads.contains(name)) throw pomp::InputError("usage: baseline [WORKLOAD...] [--towns FOLDER]");
    time_workload(name, workloads.at(name));
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
