#pragma once

#include <cstddef>
#include <memory>
#include <pomp/pomp.hpp>
#include <vector>

namespace small {

struct AgeGroups {
  POMP_STATES(S[2], I[2], C[2], grid[2][3]);
  POMP_ACCUMULATORS(C);
  POMP_PARAMS(beta, seeded[2]);
  POMP_OBSERVED(cases[2], level);
  struct rinit {
    void operator()(auto& x, const auto& p) const {
      for (std::size_t i = 0; i < 2; ++i) {
        x.S[i] = 64;
        x.I[i] = p.seeded[i];
        x.C[i] = 9;
      }
      x.grid[1][0] = 21;
    }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, auto& now) const {
      const auto contacts = pomp::multiply(now.model.contact, x.I);
      for (std::size_t i = 0; i < 2; ++i) flow.from(x.S[i], pomp::to(x.I[i], p.beta * contacts[i]).tally(x.C[i]));
    }
  };
  struct Reports {
    void operator()(auto& observe, auto& y, const auto& x, const auto& /*p*/) const {
      for (std::size_t i = 0; i < 2; ++i) observe(y.cases[i], pomp::poisson(x.C[i]));
      observe(y.level, pomp::normal(x.I[0], 2));
    }
  };
  using rprocess = pomp::Euler<Flows, pomp::Deterministic>;
  using dmeasure = pomp::Density<Reports>;
  using rmeasure = pomp::Draw<Reports>;

  Eigen::MatrixXd contact;
};

/// On one thread, replicates start from the script's values in turn. Each step multiplies X by `factor`.
struct Scripted {
  POMP_STATES(X);
  POMP_PARAMS(factor);
  POMP_OBSERVED(Y);
  struct Start {
    void operator()(auto& x, const auto& /*p*/, auto& now) const { x.X = now.model.script.at((*now.model.next)++); }
  };
  struct Update {
    void operator()(auto& x, const auto& p) const { x.X *= p.factor; }
  };
  using rinit = pomp::Plain<Start>;
  using rprocess = pomp::Map<Update>;
  struct rmeasure {
    void operator()(auto& y, const auto& x, const auto& /*p*/) const { y.Y = -x.X; }
  };
  struct dmeasure {
    auto operator()(const auto& y, const auto& x, const auto& /*p*/) const { return pomp::log(x.X - y.Y); }
  };

  std::vector<double> script;
  std::shared_ptr<std::size_t> next = std::make_shared<std::size_t>(0);
};

}  // namespace small
