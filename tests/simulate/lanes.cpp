// What is done only for speed must not show in any result.

#include <models/sir.hpp>
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>
#include <support/csv.hpp>

namespace {

template <class Process>
auto sets_of(std::size_t count) {
  using Params = typename consett::Sir<Process>::Params;
  return pomp::sample_params(Params{.Beta = 4, .mu_IR = 2, .N = 38000, .eta = 0.6, .rho = 0.06, .k = 10},
                             {{"Beta", {3.8, 4.4}}}, static_cast<std::int64_t>(count), 1);
}

template <class Process>
pomp::Pomp<consett::Sir<Process>> consett_by() {
  return {consett::data(), {.t0 = 0, .warn = {}}};
}

/// Arrivals stop at two in an interval, and so start again only as their tally is zeroed.
struct Quota {
  POMP_STATES(H);
  POMP_ACCUMULATORS(H);
  POMP_PARAMS(rate);
  struct rinit {
    void operator()(auto& /*x*/, const auto& /*p*/) const {}
  };
  struct Flows {
    void operator()(auto& flow, const auto& x, const auto& p) const {
      flow.from(pomp::outside, pomp::to(x.H, pomp::where(x.H < 2, p.rate, 0)));
    }
  };
  using rprocess = pomp::Gillespie<Flows>;
};

template <class Model>
void check_against_lone_runs(const pomp::Pomp<Model>& model, const typename Model::Params& params) {
  const auto all = model.simulate(params, {.nsim = 1003, .seed = 1, .threads = 1});
  for (std::int64_t id = 1; id <= 1003; id += 6) {
    const auto alone = model.simulate(params, {.seed = 1, .first = id});
    for (const std::string& name : all.names()) REQUIRE(alone[name].col(0) == all[name].col(id - 1));
  }
}

/// Recovery turns negative once more than `k` hundred are infected.
struct Fragile {
  void operator()(auto& flow, const auto& x, const auto& p) const {
    flow.from(x.S, pomp::to(x.I, p.Beta / p.N * x.I));
    flow.from(x.I, pomp::to(x.R, pomp::where(x.I > 100 * p.k, -1, p.mu_IR)).tally(x.H));
  }
};
/// Flows that take `now` have no pace, so a filter leaves them in their order.
struct Unsorted {
  void operator()(auto& flow, const auto& x, const auto& p, const auto& /*now*/) const { Fragile()(flow, x, p); }
};

using Scalar = pomp::Ode<consett::SirFlows>;
using OnLanes = pomp::LaneOde<consett::SirFlows>;

}  // namespace

TEST_CASE("sorted and retired replicates are those that run alone") {
  const pomp::Pomp<consett::Sir<>> euler(consett::data(), consett::daily_steps());
  check_against_lone_runs(euler, {.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10});
  check_against_lone_runs(consett_by<pomp::Gillespie<consett::SirFlows>>(),
                          {.Beta = 15, .mu_IR = 0.5, .N = 3800, .eta = 0.06, .rho = 0.5, .k = 10});
  check_against_lone_runs(pomp::Pomp<Quota>(pomp::time_grid(1, 20), {.t0 = 0}), {.rate = 3});
}

TEST_CASE("a filter that sorts its particles gives the numbers and the faults of one that does not") {
  const auto run = []<class Flows>(Flows /*flows*/, double k) {
    using Process = pomp::Gillespie<Flows>;
    const auto model = consett_by<Process>();
    const typename consett::Sir<Process>::Params params{
        .Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = k};
    try {
      const auto filtered = pomp::pfilter(model, params, {.particles = 600, .seed = 1});
      const auto fit =
          pomp::mif2(model, params, {.particles = 600, .iterations = 2, .walk = {.sd = {{"Beta", 0.02}}}, .seed = 1});
      return std::to_string(filtered.loglik()) + " " + std::to_string(fit.params().Beta);
    } catch (const pomp::RunError& error) {
      return std::string(error.what());
    }
  };
  CHECK(run(Fragile(), 30) == run(Unsorted(), 30));
  CHECK_THAT(run(Fragile(), 30), !Contains("in particle"));
  CHECK(run(Fragile(), 1) == run(Unsorted(), 1));
  CHECK_THAT(run(Fragile(), 1), Contains("in particle"));
}

TEST_CASE("the ODE on lanes gives the numbers and the faults of the plain one") {
  const auto run = []<class Process>(Process /*process*/, double odd_rate) {
    auto sets = sets_of<Process>(70);
    sets[5].mu_IR = 300, sets[40].Beta = odd_rate;
    try {
      return csv(consett_by<Process>().simulate(sets, {.seed = 1}));
    } catch (const pomp::RunError& error) {
      return std::string(error.what());
    }
  };
  CHECK(run(OnLanes(), 2000) == run(Scalar(), 2000));
  CHECK(run(OnLanes(), 1e308) == run(Scalar(), 1e308));
  CHECK_THAT(run(OnLanes(), 1e308), Contains("of set 41"));
}

TEST_CASE("matches and chains on lanes are those of the plain ODE") {
  const auto run = []<class Process>(Process /*process*/) {
    const auto model = consett_by<Process>();
    const auto starts = sets_of<Process>(12);
    return csv(pomp::match(model, starts, {.estimate = {"Beta", "k"}, .threads = 1}).table()) +
           csv(pomp::pmcmc(model, starts[0],
                           {.priors = {{"Beta", pomp::uniform(3, 5)}, {"k", pomp::uniform(1, 9)}},
                            .chains = 2,
                            .iterations = 200,
                            .warmup = 200,
                            .seed = 1})
                   .table());
  };
  CHECK(run(OnLanes()) == run(Scalar()));
}
