#pragma once

#include <pomp/pomp.hpp>

// Models as a user wrote them against the first release. Add to this folder; never edit what is there.
namespace released {

struct Start {
  void operator()(auto& x, const auto& p, auto& now) const {
    x.S = now.draw(pomp::binomial(pomp::round(now.covariates.pop), p.share[0]));
    x.I[0] = x.I[1] = 5;
  }
};

struct Flows {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
    const auto force = pomp::multiply(now.model.contacts, x.I);
    flow.from(pomp::outside, pomp::to(x.S, p.births));
    flow.from(x.S,
              pomp::each<2>([&](std::size_t i) { return pomp::to(x.I[i], p.Beta * force[i] / now.covariates.pop); }));
    for (const auto& group : x.I) flow.from(group, pomp::to(pomp::outside, p.gamma).tally(x.H));
  }
};

struct Reports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.cases, pomp::negative_binomial_mu(10, p.rho * x.H + pomp::exp(p.floor)));
  }
};

struct Ranges {
  void operator()(auto& range, const auto& p) const {
    range.positive(p.Beta);
    range.between(0.1, 5, p.gamma);
    range.non_negative(p.births);
    range.probability(p.rho);
    range.real(p.floor);
    range.proportions(p.share);
  }
};

struct Outbreak {
  POMP_STATES(S, I[2], H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(Beta, gamma, births, rho, floor, share[2]);
  POMP_OBSERVED(cases);
  POMP_COVARIATES(pop);
  using rinit = Start;
  using rprocess = pomp::Euler<Flows>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;
  using ranges = Ranges;

  Eigen::Matrix2d contacts{{1, 0.5}, {0.5, 1}};
};

template <class Process>
struct Under : Outbreak {
  using rprocess = Process;
};

struct Noise {
  void operator()(auto& dx, const auto& x, const auto& /*p*/, auto& now) const {
    const auto correlated = now.brownian(pomp::Covariance<2>(now.model.contacts));
    dx.S = now.brownian();
    dx.S += now.gamma_noise(0.1) * now.dt + now.t;
    dx.I[0] = pomp::where(x.S > 0 && !(x.H < 0 || x.H > 1), correlated[0], 0);
    dx.I[1] = correlated[1];
  }
};

struct Snippet {
  void operator()(Outbreak::State& x, const Outbreak::Params& p, auto& now) const {
    pomp::require(x.S >= 0, "S must be >= 0", x.S);
    if (x.S < 100) return;
    const auto [infected, gone] = now.draw(pomp::euler_multinomial(x.S, now.dt, p.Beta / 20, p.gamma / 20));
    x.S -= infected + gone;
    x.H += infected;
  }
};

template <class Mean>
struct Doubled {
  static constexpr bool counts = true;
  auto draw(auto& rng) const {
    const auto count = rng.draw(pomp::poisson(mean));
    return 2 * count + pomp::floor(rng.uniform());
  }
  auto log_density(double y) const { return pomp::poisson(mean).log_density(y / 2); }
  Mean mean;
};

struct ByHand : Outbreak {
  struct Weigh {
    auto operator()(const auto& y, const auto& x, const auto& /*p*/) const {
      return Doubled<decltype(x.H + 1)>{x.H + 1}.log_density(y.cases);
    }
  };
  struct Sample {
    void operator()(Observed& y, const State& x, const Params& /*p*/, auto& now) const {
      y.cases = now.draw(Doubled<double>{x.H + 1});
    }
  };
  using rprocess = pomp::Plain<pomp::Map<Snippet>>;
  using dmeasure = Weigh;
  using rmeasure = pomp::Plain<Sample>;
};

inline const Outbreak::Params params{.Beta = 2, .gamma = 1, .births = 3, .rho = 0.5, .floor = -1, .share = {0.8, 0.2}};

inline pomp::PompOptions options() {
  const pomp::Table census{{"time", {0, 10}}, {"pop", {1000, 1000}}};
  return {.t0 = 0,
          .dt = 0.1,
          .nstep = {},
          .covariates = pomp::Covariates(census, pomp::CovariateOptions{.interpolation = pomp::Interpolation::stepwise,
                                                                        .extrapolate = true,
                                                                        .binding = {}}),
          .binding =
              pomp::Binding{.time = "week", .columns = {{"cases", "seen"}}, .origin = "", .unit = "", .date_order = ""},
          .rtol = 1e-9,
          .atol = 1e-12,
          .max_events = 100000,
          .warn = {}};
}

inline pomp::Table data() { return {pomp::Column{"week", {1, 2, 3, 4}}, pomp::Column{"seen", {12, 40, 110, 118}}}; }

template <class Model = Outbreak>
pomp::Pomp<Model> bound() {
  return pomp::Pomp<Model>(data(), options(), Model{});
}

}  // namespace released
