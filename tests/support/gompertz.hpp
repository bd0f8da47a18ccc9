#pragma once

#include <pomp/pomp.hpp>

/// A population that starts at 1 and settles at K. On the log scale it is linear and Gaussian.
struct Gompertz {
  POMP_STATES(X);
  POMP_PARAMS(r, sigma, K, tau);
  POMP_OBSERVED(Y);
  struct rinit {
    void operator()(auto& x, const auto& /*p*/) const { x.X = 1; }
  };
  struct Update {
    void operator()(auto& x, const auto& p, auto& now) const {
      const auto a = pomp::exp(-p.r);
      x.X = now.draw(pomp::log_normal((1 - a) * pomp::log(p.K) + a * pomp::log(x.X), p.sigma));
    }
  };
  struct Counts {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      observe(y.Y, pomp::log_normal(pomp::log(x.X), p.tau));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.positive(p.r, p.sigma, p.K, p.tau); }
  };
  using rprocess = pomp::Map<Update>;
  using dmeasure = pomp::Density<Counts>;
  using rmeasure = pomp::Draw<Counts>;
};
