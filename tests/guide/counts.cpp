// The guided filter against the forward algorithm. Each model has a random rinit, a covariate that jumps, an event
// within a step, and two observed variables with missing values.
#include "tiny_filters.hpp"
#include "village.hpp"

namespace {

using village::Draws;
using Noisy = pomp::Euler<village::Flows<true>>;
constexpr village::Rates with_everything{.mu = 0.3, .births = 0.4, .sigma = 0.6, .vaccinated = 0.3};
constexpr village::Rates without_noise{.Beta = 0.07, .mu = 0.3, .births = 0.2, .vaccinated = 0.3};
constexpr village::Rates bare{.vaccinated = 0.3};

template <class Process>
void check_village(const village::Rates& rates, Draws draws, Tiny tiny = {}) {
  check_unbiased(village::bound<Process>(), rates.as_params<Process>(), village::Exact(rates, draws).loglik, tiny);
}

}  // namespace

TEST_CASE("tilted Euler steps are unbiased, with gamma noise, entrants and competing exits") {
  check_village<Noisy>(with_everything, Draws::exp_binomial);
  check_village<Noisy>(with_everything, Draws::exp_binomial, {.ess_threshold = 0.5});
  check_village<Noisy>(with_everything, Draws::exp_binomial, {.particles = 1, .filters = 80000});
  check_village<pomp::Euler<village::Flows<true>, pomp::Poisson>>(with_everything, Draws::poisson);
  check_village<pomp::Euler<village::Flows<false>, pomp::Binomial>>(without_noise, Draws::binomial);
}

TEST_CASE("tilted reactions are unbiased") {
  check_village<pomp::Euler<village::Reactions>>(bare, Draws::poisson);
  check_village<pomp::Gillespie<village::Reactions>>(bare, Draws::gillespie);
}

TEST_CASE("Gillespie's algorithm with tilted rates is unbiased, with a trigger too") {
  check_village<pomp::Gillespie<village::Flows<false>>>(without_noise, Draws::gillespie);
  check_village<pomp::Gillespie<village::Flows<false>>>({.Beta = 0.3, .fleeing = 1}, Draws::gillespie,
                                                        {.particles = 16});
}

TEST_CASE("the look-ahead alone is unbiased") {
  constexpr Tiny untilted{.particles = 16, .tilted = false};
  check_village<pomp::Step<village::ByHand>>(bare, Draws::exp_binomial, untilted);
  check_village<pomp::Map<village::ByHand>>(bare, Draws::map, untilted);
}

TEST_CASE("means and conditional likelihoods have no look-ahead in them") {
  const village::Exact exact(with_everything, Draws::exp_binomial);
  const pomp::Filtered found =
      pomp::pfilter(village::bound<Noisy>(), with_everything.as_params<Noisy>(),
                    {.particles = 100000, .seed = 1, .saved = 10000, .filter = pomp::FilterKind::guided});
  REQUIRE(found.warnings().empty());
  for (std::size_t k = 0; k < exact.steps.size(); ++k) {
    CAPTURE(k);
    CHECK(found.cond_loglik()[k] == Approx(exact.steps[k].cond_loglik).margin(0.03));
    CHECK(found.prediction_mean("I")[k] == Approx(exact.steps[k].predicted_infected).margin(0.04));
    CHECK(found.filter_mean("I")[k] == Approx(exact.steps[k].filtered_infected).margin(0.04));
    CHECK(found.particles()["I"].row(static_cast<Eigen::Index>(k)).mean() ==
          Approx(exact.steps[k].filtered_infected).margin(0.06));
  }
  CHECK(found.cond_loglik()[2] == 0);
}

TEST_CASE("the likelihood of a panel is unbiased") {
  const auto twice = [](std::vector<double> values) {
    const std::vector<double> once = values;
    values.insert(values.end(), once.begin(), once.end());
    return values;
  };
  const pomp::PanelPomp<village::Model<Noisy>> panel({{"unit", {1, 1, 1, 1, 1, 2, 2, 2, 2, 2}},
                                                      {"time", twice({1, 2, 3, 4, 5})},
                                                      {"reports", twice(village::reports)},
                                                      {"ill", twice(village::ill)}},
                                                     {.by = "unit"}, village::options());
  const auto found = pomp::likelihood(panel, {with_everything.as_params<Noisy>(), bare.as_params<Noisy>()},
                                      {.particles = 8, .reps = 2000, .seed = 1, .filter = pomp::FilterKind::guided});
  const double exact =
      village::Exact(with_everything, Draws::exp_binomial).loglik + village::Exact(bare, Draws::exp_binomial).loglik;
  CHECK(found.se < 0.05);
  CHECK(found.loglik == Approx(exact).margin(4 * found.se));
}

TEST_CASE("a guided filter gives the same on any number of threads, and is the first of a likelihood's") {
  const auto model = village::bound<Noisy>();
  const auto params = with_everything.as_params<Noisy>();
  const auto on = [&](int threads) {
    return pomp::pfilter(model, params,
                         {.particles = 1500, .seed = 2, .threads = threads, .filter = pomp::FilterKind::guided});
  };
  CHECK(on(1).cond_loglik() == on(3).cond_loglik());
  CHECK(on(1).filter_mean("S") == on(3).filter_mean("S"));
  CHECK(on(1).loglik() != pomp::pfilter(model, params, {.particles = 1500, .seed = 2}).loglik());
  CHECK(on(1).loglik() ==
        pomp::likelihood(model, params, {.particles = 1500, .reps = 1, .seed = 2, .filter = pomp::FilterKind::guided})
            .loglik);
}
