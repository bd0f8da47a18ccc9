#include <map>
#include <numeric>
#include <pomp/infer/fit/simplex.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>

namespace {

constexpr std::size_t places = 4;

double steps_between(std::size_t u, std::size_t v) { return u == v ? 0 : (u + v) % 2 == 0 ? 2 : 1; }

/// Brownian motions around a ring, whose increments are correlated by rho. The place is the last index.
struct Ring {
  POMP_STATES(X[1][places]);
  POMP_PARAMS(rho, sigma, tau[places]);
  POMP_OBSERVED(Y[places]);
  POMP_PLACES(last, tau);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Change {
    void operator()(auto& dx, const auto& /*x*/, const auto& p, auto& now) const {
      for (std::size_t v = 0; v < places; ++v) {
        const auto noise = p.sigma * now.brownian();
        for (std::size_t u = 0; u < places; ++u)
          dx.X[0][u] += u == v ? noise : steps_between(u, v) == 1 ? p.rho * noise : p.rho * p.rho * noise;
      }
    }
  };
  struct Noise {
    void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
      for (std::size_t u = 0; u < places; ++u) observe(y.Y[u], pomp::normal(x.X[0][u], p.tau[u]));
    }
  };
  struct ranges {
    void operator()(auto& range, const auto& p) const { range.probability(p.rho), range.positive(p.sigma, p.tau); }
  };
  using rprocess = pomp::Sde<Change>;
  using dmeasure = pomp::Density<Noise>;
  using rmeasure = pomp::Draw<Noise>;
};

struct Study {
  explicit Study(const Ring::Params& truth, double length = 40) : table(pomp::time_grid(1, length)) {
    const auto sims = pomp::Pomp<Ring>(table, {.t0 = 0, .dt = 1}).simulate(truth, {.seed = 3});
    for (const char* name : {"Y_1", "Y_2", "Y_3", "Y_4"}) {
      const Eigen::VectorXd y = sims[name].col(0);
      table.add(name, series.emplace_back(y.begin(), y.end()));
    }
  }

  pomp::Pomp<Ring> model() const { return {table, {.t0 = 0, .dt = 1, .strict = true}}; }

  /// Kalman's filter, for each block. With several, it forgets the covariances between them, as the block filter does.
  std::vector<double> exact(const Ring::Params& p, const std::vector<int>& block_of = {0, 0, 0, 0}) const {
    Eigen::Matrix4d root, covariance = Eigen::Matrix4d::Zero();
    for (std::size_t i = 0; i < 16; ++i) root.data()[i] = p.sigma * std::pow(p.rho, steps_between(i / 4, i % 4));
    const Eigen::Matrix4d step = root.lazyProduct(root);
    Eigen::Vector4d mean = Eigen::Vector4d::Zero();
    std::vector<double> logliks(static_cast<std::size_t>(*std::max_element(block_of.begin(), block_of.end())) + 1);
    for (std::size_t k = 0; k < table.rows(); ++k) {
      for (std::size_t i = 0; i < 16; ++i)
        covariance.data()[i] += block_of[i / 4] == block_of[i % 4] ? step.data()[i] : 0;
      for (std::size_t u = 0; u < places; ++u) {
        const auto at = static_cast<Eigen::Index>(u);
        const Eigen::Vector4d column = covariance.col(at);
        const double total = column[at] + p.tau[u] * p.tau[u], miss = series[u][k] - mean[at];
        logliks[static_cast<std::size_t>(block_of[u])] -=
            0.5 * (std::log(2 * std::numbers::pi * total) + miss * miss / total);
        mean += column * miss / total, covariance -= column.lazyProduct(column.transpose()) / total;
      }
    }
    return logliks;
  }

  double total(const Ring::Params& p, const std::vector<int>& block_of) const {
    const std::vector<double> each = exact(p, block_of);
    return std::accumulate(each.begin(), each.end(), 0.0);
  }

  pomp::Table table;
  std::vector<std::vector<double>> series;
};

constexpr Ring::Params linked{.rho = 0.4, .sigma = 1, .tau = {1, 1, 1, 1}};

}  // namespace

TEST_CASE("one block of every place is the ordinary filter") {
  const Study study(linked);
  // So few particles lose the data, and say so.
  const pomp::Pomp<Ring> lenient(study.table, {.t0 = 0, .dt = 1, .warn = [](const std::string&) {}});
  for (const std::int64_t particles : {77, 1000}) {
    const auto ordinary = pomp::pfilter(lenient, linked, {.particles = particles, .seed = 1});
    const auto blocked = pomp::pfilter(pomp::Blocks(lenient, {.size = 4}), linked, {.particles = particles, .seed = 1});
    CHECK(blocked.table().column("cond.loglik") == ordinary.cond_loglik());
    CHECK(blocked.table().column("ess") == ordinary.ess());
  }
  const auto found =
      pomp::likelihood(pomp::Blocks(study.model(), {.size = 4}), linked, {.particles = 10000, .seed = 1});
  CHECK(std::abs(found.loglik - study.exact(linked)[0]) < 4 * found.se);
}

TEST_CASE("the block filter is Kalman's without the covariances between blocks") {
  const Study study(linked);
  const pomp::Blocks blocks(study.model(), {.blocks = {{4, 1}}});
  const std::vector<double> limit = study.exact(linked, {0, 1, 2, 0});
  const pomp::Table terms = pomp::pfilter(blocks, linked, {.particles = 50000, .seed = 1}).table();
  std::map<std::string, double> sums;
  for (std::size_t row = 0; row < terms.rows(); ++row)
    sums[terms.text("block")[row]] += terms.column("cond.loglik")[row];
  CHECK(sums["4+1"] == Approx(limit[0]).margin(0.4));
  CHECK(sums["2"] == Approx(limit[1]).margin(0.2));
  CHECK(sums["3"] == Approx(limit[2]).margin(0.2));
  const auto found = pomp::likelihood(blocks, linked, {.particles = 2000, .reps = 20, .seed = 1});
  CHECK(std::abs(found.loglik - study.total(linked, {0, 1, 2, 0})) < 4 * found.se);
  // The bias that the manual speaks of.
  CHECK(found.loglik < study.exact(linked)[0] - 5);
}

TEST_CASE("the iterated block filter reaches Kalman's maximum") {
  const auto [size, specific] = GENERATE(table<std::int64_t, bool>({{1, true}, {1, false}, {2, true}}));
  const std::vector<int> block_of = size == 1 ? std::vector{0, 1, 2, 3} : std::vector{0, 0, 1, 1};
  const bool apart = specific;
  const Study study(apart ? Ring::Params{.rho = 0.2, .sigma = 1, .tau = {0.7, 1, 1.5, 2}}
                          : Ring::Params{.rho = 0.2, .sigma = 1, .tau = {1.3, 1.3, 1.3, 1.3}},
                    100);
  const auto at = [&](const std::vector<double>& x) {
    Ring::Params p{.rho = 0.2, .sigma = std::exp(x[0])};
    for (std::size_t u = 0; u < places; ++u) p.tau[u] = std::exp(x[apart ? u + 1 : 1]);
    return p;
  };
  const auto top = [&](const std::vector<int>& blocks) {
    return pomp::detail::maximize([&](const auto& x) { return study.total(at(x), blocks); },
                                  std::vector<double>(apart ? 5 : 2))
        .height;
  };
  const Ring::Params far{.rho = 0.2, .sigma = 3, .tau = {4, 4, 4, 4}};
  const pomp::Blocks blocks(
      study.model(), {.size = size, .specific = apart ? std::vector<std::string>{"tau"} : std::vector<std::string>{}});
  const auto best = pomp::search(blocks, {far},
                                 {.particles = 1000,
                                  .iterations = 80,
                                  .walk = {.sd = {{"sigma", 0.02}, {"tau", 0.02}}, .cooling_fraction = 0.3},
                                  .seed = 1})
                        .best();
  INFO("size " << size << ", specific " << apart);
  CHECK(study.total(far, block_of) < top(block_of) - 100);
  CHECK(study.total(best.params, block_of) > top(block_of) - 1);
  CHECK(study.exact(best.params)[0] > top({0, 0, 0, 0}) - 2.5);
  CHECK((best.params.tau[0] == best.params.tau[3]) == !apart);
}

TEST_CASE("places without data follow the others' shared parameters") {
  Study study(linked, 100);
  study.table = pomp::time_grid(1, 100);
  for (std::size_t u = 0; u < places; ++u)
    study.table.add("Y_" + std::to_string(u + 1), u < 2 ? study.series[u] : std::vector(100, std::nan("")));
  const auto fits = pomp::search(pomp::Blocks(study.model()), {{.rho = 0.4, .sigma = 1, .tau = {6, 6, 6, 6}}},
                                 {.particles = 500, .iterations = 30, .walk = {.sd = {{"tau", 0.02}}}, .seed = 1});
  CHECK(fits[0].params.tau[3] == Approx(1).margin(0.3));
}

TEST_CASE("blocks do not depend on threads") {
  const Study study(linked, 10);
  const auto run = [&](int threads) {
    return csv(pomp::profile(pomp::Blocks(study.model()), {linked}, "rho", {0.2},
                             {.particles = 1000,
                              .iterations = 2,
                              .walk = {.sd = {{"sigma", 0.1}, {"tau", 0.1}}},
                              .seed = 1,
                              .threads = threads})
                   .table());
  };
  CHECK(run(1) == run(3));
}

TEST_CASE("blocks that make no sense are refused") {
  const auto model = Study(linked, 5).model();
  CHECK_THROWS_WITH(pomp::Blocks(model, {.blocks = {{0, 1}}}), Contains("they run from 1 to 4"));
  CHECK_THROWS_WITH(pomp::Blocks(model, {.blocks = {{1, 2}, {2}}}), Contains("place 2 is given twice"));
  CHECK_THROWS_WITH(pomp::Blocks(model, {.specific = {"sigma"}}), Contains("sigma needs an element for each place"));
  CHECK_THROWS_WITH(pomp::likelihood(pomp::Blocks(model), linked, {.ess_threshold = 0.5}),
                    Contains("at every observation"));
  CHECK_THROWS_WITH(pomp::search(pomp::Blocks(model), {{.rho = 0.1, .sigma = 1, .tau = {1, 2, 1, 1}}},
                                 {.walk = {.sd = {{"tau", 0.02}}}}),
                    Contains("estimated as shared"));
  CHECK_THROWS_WITH(pomp::search(pomp::Blocks(model), {linked}, {.walk = {.sd = {{"tau_2", 0.02}}}}),
                    Contains("estimated as shared"));
}
