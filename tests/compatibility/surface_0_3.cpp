// What version 0.3 added to the reference. The guided filter keeps its law, and not its digits.
#include <pomp/infer/infer.hpp>
#include <support/catch.hpp>

#include "models_0_2.hpp"

using namespace released_0_2;

TEST_CASE("every options struct of a filter ends with the choice of that filter") {
  constexpr pomp::FilterKind guided = pomp::FilterKind::guided;
  CHECK(pomp::FilterOptions{}.filter == pomp::FilterKind::bootstrap);
  CHECK(pomp::LikelihoodOptions{}.filter == pomp::FilterKind::bootstrap);
  CHECK(pomp::Mif2Options{}.filter == pomp::FilterKind::bootstrap);
  CHECK(pomp::SearchOptions{}.filter == pomp::FilterKind::bootstrap);
  CHECK_FALSE(pomp::EnsembleOptions{}.filter);
  CHECK_FALSE(pomp::PmcmcOptions{}.filter);
  CHECK_FALSE(pomp::CheckOptions{}.filter);

  const pomp::Pomp<Town> town(cases(), options());
  const auto blind = pomp::likelihood(town, params, {.particles = 5000, .seed = 1});
  const auto steered = pomp::likelihood(town, params, {.seed = 1, .filter = guided});
  CHECK(steered.loglik == Approx(blind.loglik).margin(4 * (blind.se + steered.se)));
}

TEST_CASE("fit takes its options in this order, and gives estimates with notes") {
  const pomp::Pomp<Town> town(cases(), options());
  std::string stage;
  const auto found = pomp::fit(town, params,
                               {.estimate = {"rho"},
                                .box = {{"rho", {0.1, 0.9}}},
                                .intervals = true,
                                .effort = pomp::Effort::quick,
                                .checkpoint = {},
                                .seed = 1,
                                .threads = 1,
                                .progress = {},
                                .status = [&](const std::string& text) { stage = text; },
                                .team = {}});
  const auto given = pomp::likelihood(town, params, {.particles = 5000, .seed = 1});
  CHECK(found.best().loglik > given.loglik - 4 * (given.se + found.best().se));
  CHECK(found.table().column("rho.lower").front() < found[0].params.rho);
  CHECK_FALSE(found.notes().empty());
  CHECK_FALSE(stage.empty());
}
