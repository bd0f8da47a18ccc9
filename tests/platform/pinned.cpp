// A seed gives the same replicates on every system and any number of threads.
#include <models/sir.hpp>
#include <pomp/pomp.hpp>
#include <support/catch.hpp>

TEST_CASE("the outbreak in Consett has as many reports as version 0.2 gave on Linux") {
  const pomp::Pomp<consett::Sir<>> model(consett::data(), consett::daily_steps());
  const consett::Sir<>::Params params{.Beta = 15, .mu_IR = 0.5, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10};
  for (const int threads : {1, 3}) {
    const auto runs = model.simulate(params, {.nsim = 2000, .seed = 1, .threads = threads});
    CHECK(runs.summary().mean("reports").sum() == Approx(869847.0 / 2000).epsilon(1e-12));
  }
}
