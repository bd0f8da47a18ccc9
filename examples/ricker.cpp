// A population with overcompensation, counted with error: simulate data, fit them, and forecast.
// Writes ricker.svg.
#include <cstdio>

#include <pomp/infer/infer.hpp>
#include <pomp/plot/plot.hpp>
#include <pomp/pomp.hpp>

/// N is the density of the population, which starts at N_0.
struct Start {
  void operator()(auto& x, const auto& p) const { x.N = p.N_0; }
};

/// Each year it grows by the factor r, less for crowding, with noise of size sigma from the
/// environment.
struct Generation {
  void operator()(auto& x, const auto& p, auto& now) const {
    x.N *= p.r * pomp::exp(now.draw(pomp::normal(0, p.sigma)) - x.N);
  }
};

/// The count has a mean of phi for each unit of density.
struct Census {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.count, pomp::poisson(p.phi * x.N));
  }
};

/// All the parameters are positive, so a search moves them on the log scale.
struct Ranges {
  void operator()(auto& range, const auto& p) const { range.positive(p.r, p.sigma, p.phi, p.N_0); }
};

/// The model. Time is in years.
struct Ricker {
  POMP_STATES(N);
  POMP_PARAMS(r, sigma, phi, N_0);
  POMP_OBSERVED(count);
  using rinit = Start;
  using rprocess = pomp::Map<Generation>;
  using dmeasure = pomp::Density<Census>;
  using rmeasure = pomp::Draw<Census>;
  using ranges = Ranges;
};

int main() {
  // Simulate sixty years, and take the counts as data.
  const pomp::PompOptions yearly{.t0 = 0, .dt = 1};
  const auto truth = pomp::Pomp<Ricker>(pomp::time_grid(1, 60), yearly)
                         .simulate({.r = 12, .sigma = 0.15, .phi = 30, .N_0 = 1}, {.seed = 1});
  const Eigen::VectorXd counts = truth["count"].col(0);
  const pomp::Pomp<Ricker> census(
      {{"year", truth.times()}, {"count", {counts.begin(), counts.end()}}}, yearly);

  // Fit them from a poor guess, and print the estimates beside the true values.
  const pomp::RandomWalk walk{.sd = {{"r", 0.02}, {"sigma", 0.02}, {"phi", 0.02}}};
  const auto fitted = pomp::mif2(census, {.r = 6, .sigma = 0.5, .phi = 20, .N_0 = 1},
                                 {.iterations = 100, .walk = walk, .seed = 1})
                          .params();
  std::printf("r = %.1f (12), sigma = %.2f (0.15), phi = %.1f (30)\n", fitted.r, fitted.sigma,
              fitted.phi);

  // Filter the data at the estimates, and go on for ten years from where the filter ends.
  const auto filtered = pomp::pfilter(census, fitted, {.seed = 1});
  const auto ahead =
      pomp::forecast(census, fitted, filtered, {61, 62, 63, 64, 65, 66, 67, 68, 69, 70},
                     {.nsim = 2000, .seed = 1});
  pomp::plot(ahead, {.title = "A Ricker population, with a ten-year forecast"}).save("ricker.svg");
}
