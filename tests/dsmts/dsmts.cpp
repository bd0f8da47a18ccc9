// The 39 cases of the Discrete Stochastic Model Test Suite (Evans, Gillespie and Wilkinson 2008), under Gillespie.
// Many differ only in how SBML spells them, and are one model here.
#include <bitset>
#include <cmath>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>

using pomp::copies;
using pomp::makes;
using pomp::outside;
using pomp::to;
using pomp::uses;

namespace {

struct BirthDeath {
  POMP_STATES(X, Sink);
  POMP_PARAMS(start, birth, death);
  POMP_OUTPUTS(y);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.X = p.start; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.react(uses(x.X), makes(copies(2, x.X)), p.birth);
      flow.from(x.X, to(x.Sink, p.death));
    }
  };
  struct outputs {
    void operator()(auto& out, const auto& x, const auto& /*p*/) const { out.y = 2 * x.X; }
  };
  using rprocess = pomp::Gillespie<Flows>;
};

struct Immigration {
  POMP_STATES(X, Sink);
  POMP_PARAMS(arrival, death);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p, const auto& now) const {
      flow.react(uses(), makes(copies(now.model.batch, x.X)), p.arrival);
      flow.from(x.X, to(x.Sink, p.death));
    }
  };
  using rprocess = pomp::Gillespie<Flows>;

  int batch = 1;
};

struct Restocked : Immigration {
  struct events {
    void operator()(auto& event, auto& x, const auto& /*p*/, const auto& now) const {
      if (event.at(now.model.date)) x.X = now.model.stock;
    }
  };

  double date, stock;
};

struct Dimers {
  POMP_STATES(P, P2);
  POMP_PARAMS(start, k1, k2);
  struct rinit {
    void operator()(auto& x, const auto& p) const { x.P = p.start; }
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.react(uses(copies(2, x.P)), makes(x.P2), p.k1);
      flow.react(uses(x.P2), makes(copies(2, x.P)), p.k2);
    }
  };
  using rprocess = pomp::Gillespie<Flows>;
};

struct ResetDimers : Dimers {
  struct events {
    void operator()(auto& event, auto& x, const auto& /*p*/, const auto& now) const {
      if (event.at(now.model.date) || event.when(x.P2 > now.model.most)) x.P = 100, x.P2 = 0;
    }
  };

  double date, most;
};

/// The monomers are what the dimers leave of 100.
struct DimersAlone {
  POMP_STATES(P2);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& /*p*/) const {
      flow.from(outside, to(x.P2, 0.001 * pomp::abs((100 - 2 * x.P2) * (99 - 2 * x.P2)) / 2));
      flow.from(x.P2, to(outside, 0.01));
    }
  };
  using rprocess = pomp::Gillespie<Flows>;
};

using Times = std::bitset<51>;

/// Where the suite's statistics leave their ranges: (-3, 3) for Z of the mean, and (-5, 5) for Y of the variance.
std::pair<Times, Times> misses(const pomp::Simulations::View& values, const std::vector<double>& mean,
                               const std::vector<double>& sd) {
  const auto n = static_cast<double>(values.cols());
  Times z, y;
  for (std::size_t k = 0; k < mean.size(); ++k) {
    const Eigen::ArrayXd gap = values.row(static_cast<Eigen::Index>(k)).transpose().array() - mean[k];
    if (sd[k] == 0) CHECK(gap.abs().maxCoeff() == 0);
    z[k] = sd[k] > 0 && std::abs(std::sqrt(n) * gap.mean() / sd[k]) >= 3;
    y[k] = sd[k] > 0 && std::abs(std::sqrt(n / 2) * (gap.square().mean() / (sd[k] * sd[k]) - 1)) >= 5;
  }
  return {z, y};
}

/// The suite passes one miss, and asks of more whether they recur at the same times: one unlucky sample misses at many
/// times in a row. Late in case 3 the law is so far from normal that Y has an sd of 8, so there it takes a third run.
template <class Model>
void check(std::initializer_list<int> cases, const pomp::detail::ParamsOf<Model>& params, Model model = {}) {
  const pomp::Pomp<Model> bound(pomp::time_grid(0, 50), {.t0 = 0}, model);
  for (const int number : cases) {
    const auto run = [&](int round) { return bound.simulate(params, {.nsim = 10000, .seed = 100 * round + number}); };
    const auto sims = run(0);
    const pomp::Table exact = pomp::read_csv(POMP_DSMTS_DIR "/" + std::to_string(100000 + number).substr(1) + ".csv");
    const auto columns = exact.names();
    int compared = 0;
    for (const std::string& name : sims.names()) {
      if (std::find(columns.begin(), columns.end(), name + "-mean") == columns.end()) continue;
      const std::vector<double> mean = exact.column(name + "-mean"), sd = exact.column(name + "-sd");
      if (mean.back() == 0 && sd.back() == 0) continue;  // a boundary species, which SBML holds fixed
      auto [z, y] = misses(sims[name], mean, sd);
      for (int round = 1; round <= (number == 3 ? 2 : 1) && (z.count() > 1 || y.count() > 1); ++round) {
        const auto again = misses(run(round)[name], mean, sd);
        z &= again.first, y &= again.second;
      }
      CAPTURE(number, name);
      CHECK(z.count() <= 1);
      CHECK(y.count() <= 1);
      ++compared;
    }
    CHECK(compared > 0);
  }
}

}  // namespace

TEST_CASE("birth and death") {
  check<BirthDeath>({1, 2, 6, 7, 8, 9, 10, 12, 13, 14, 15, 16, 17, 19}, {.start = 100, .birth = 0.1, .death = 0.11});
  check<BirthDeath>({3}, {.start = 100, .birth = 1, .death = 1.1});
  check<BirthDeath>({4}, {.start = 10, .birth = 0.1, .death = 0.11});
  check<BirthDeath>({5}, {.start = 10000, .birth = 0.1, .death = 0.11});
  check<BirthDeath>({11, 18}, {.start = 100, .birth = 0.05, .death = 0.055});
}

TEST_CASE("immigration and death, singly and in batches") {
  check<Immigration>({20, 27}, {.arrival = 1, .death = 0.1});
  check<Immigration>({21, 24, 25, 26}, {.arrival = 10, .death = 0.1});
  check<Immigration>({22}, {.arrival = 5, .death = 0.1});
  check<Immigration>({23}, {.arrival = 1000, .death = 0.1});
  check<Restocked>({28}, {.arrival = 1, .death = 0.1}, {{}, 25, 50});
  check<Restocked>({29}, {.arrival = 1, .death = 0.1}, {{}, 22.5, 20});
  check<Immigration>({37}, {.arrival = 1, .death = 0.2}, {5});
  check<Immigration>({38}, {.arrival = 1, .death = 0.4}, {10});
  check<Immigration>({39}, {.arrival = 1, .death = 4}, {100});
}

TEST_CASE("dimerisation") {
  check<Dimers>({30}, {.start = 100, .k1 = 0.001, .k2 = 0.01});
  check<Dimers>({31}, {.start = 1000, .k1 = 0.0002, .k2 = 0.004});
  check<ResetDimers>({32}, {.start = 100, .k1 = 0.001, .k2 = 0.01}, {{}, 25, 1e9});
  check<ResetDimers>({33}, {.start = 100, .k1 = 0.001, .k2 = 0.01}, {{}, 1e9, 30});
  check<DimersAlone>({34, 35, 36}, {});
}
