// N starts at `start` and stays there.
#include <pomp/bindings/export.hpp>

struct Still {
  POMP_STATES(N);
  POMP_PARAMS(start);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.N = p.start; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const { flow.from(x.N, pomp::to(pomp::outside, 0)); }
  };
  using rprocess = pomp::Euler<Flows>;
};

POMP_EXPORT(still, pomp::Commands<Still>("Still", {.start = 42}, {.t0 = 0, .dt = 1}));
