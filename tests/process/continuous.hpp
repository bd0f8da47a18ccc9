#pragma once

#include <cmath>
#include <cstddef>
#include <pomp/pomp.hpp>

// Models with solutions in closed form.
namespace continuous {

/// `alone` has noise of its own, and the three of X share correlated noise.
struct OrnsteinUhlenbeck {
  POMP_STATES(alone, X[3]);
  POMP_PARAMS(start, theta, sigma);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.alone = p.start; }
  };
  struct Change {
    void operator()(auto& dx, const auto& x, const auto& p, auto& now) const {
      dx.alone = -p.theta * x.alone * now.dt + p.sigma * now.brownian();
      const auto noise = now.brownian(now.model.covariance);
      for (std::size_t i = 0; i < 3; ++i) dx.X[i] = -p.theta * x.X[i] * now.dt + noise[i];
    }
  };
  using rprocess = pomp::Sde<Change>;

  pomp::Covariance<3> covariance{};
};

struct NoisyDeath {
  POMP_STATES(alive);
  POMP_PARAMS(start, mu, sigma);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.alive = p.start; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, auto& now) const {
      flow.from(x.alive, pomp::to(pomp::outside, p.mu * now.gamma_noise(p.sigma)));
    }
  };
  using rprocess = pomp::Euler<Flows>;
};

/// Nonlinear and forced, so that every condition of a Runge-Kutta method's order matters. The skeleton has no noise.
struct Logistic {
  POMP_STATES(S, I);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const {
      x.S = 0.9;
      x.I = 0.1;
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/, auto& now) const {
      flow.from(x.S, pomp::to(x.I, (1 + now.t) * x.I * now.gamma_noise(0.5)));
    }
  };
  using rprocess = pomp::Ode<Flows>;

  static double infected(double t) { return 1 / (1 + 9 * std::exp(-t - t * t / 2)); }
};

}  // namespace continuous
