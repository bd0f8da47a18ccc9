// Every public name, with the seeded results of the first release. The other folders show that such results are right;
// this one shows that they stay.
#include <pomp/infer/infer.hpp>
#include <pomp/plot/plot.hpp>
#include <sstream>
#include <support/catch.hpp>

#include "mixed_flags.hpp"
#include "models.hpp"

using namespace released;

namespace {

/// Loose enough for processors without fused multiply-add.
Approx pinned(double value) { return Approx(value).epsilon(1e-9); }

template <class Model>
double total_of() {
  const pomp::Simulations sims = bound<Model>().simulate(params, {.nsim = 40, .seed = 1});
  return sims["S"].sum() + 2 * sims["I_1"].sum() + 3 * sims["I_2"].sum() + 5 * sims["cases"].sum();
}

template <pomp::Increment I>
using Stepped = Under<pomp::Euler<Flows, I>>;

const pomp::RandomWalk walk{.sd = {{"Beta", 0.05}, {"share", 0.1}},
                            .ivp = {"share"},
                            .cooling_fraction = 0.5,
                            .cooling = pomp::Cooling::hyperbolic};

static_assert(pomp::PompModel<Outbreak> && pomp::Initializer<Start, Outbreak> && pomp::Process<Outbreak::rprocess>);
static_assert(pomp::MeasurementDensity<ByHand::dmeasure, ByHand> && pomp::MeasurementSampler<ByHand::rmeasure, ByHand>);
static_assert(pomp::Distribution<Doubled<double>> &&
              std::same_as<Outbreak::rprocess, pomp::Euler<Flows, pomp::ExpBinomial>>);
static_assert(std::derived_from<pomp::InputError, pomp::Error> && std::derived_from<pomp::RunError, pomp::Error>);

}  // namespace

TEST_CASE("released: a seed keeps its simulations under every method") {
  CHECK(total_of<Outbreak>() == pinned(173260));
  CHECK(total_of<Stepped<pomp::Binomial>>() == pinned(171723));
  CHECK(total_of<Stepped<pomp::Poisson>>() == pinned(171757));
  CHECK(total_of<Stepped<pomp::EulerMaruyama>>() == pinned(171657.489399));
  CHECK(total_of<Stepped<pomp::Gamma>>() == pinned(171048.413905));
  CHECK(total_of<Stepped<pomp::Deterministic>>() == pinned(173168.032036));
  CHECK(total_of<Under<pomp::Gillespie<Flows>>>() == pinned(171900));
  CHECK(total_of<Under<pomp::Ode<Flows>>>() == pinned(172455.540451));
  CHECK(total_of<Under<pomp::Sde<Noise>>>() == pinned(138723.105171));
  CHECK(total_of<Under<pomp::Plain<pomp::Step<Snippet>>>>() == pinned(117773));
  CHECK(total_of<ByHand>() == pinned(189808));
}

TEST_CASE("released: a seed keeps its draws") {
  pomp::Rng rng(1, 2);
  const auto draw_and_weigh = [&](const auto& distribution) {
    const double x = rng.draw(distribution);
    return x + distribution.log_density(x);
  };
  CHECK(rng.uniform() == pinned(0.66407613605));
  CHECK(draw_and_weigh(pomp::uniform(1, 3)) == pinned(1.84210933796));
  CHECK(draw_and_weigh(pomp::normal(1, 2)) == pinned(-3.17512798583));
  CHECK(draw_and_weigh(pomp::log_normal(1, 2)) == pinned(-0.726040830751));
  CHECK(draw_and_weigh(pomp::exponential_rate(2)) == pinned(0.121666732435));
  CHECK(draw_and_weigh(pomp::gamma_scale(0.5, 2)) == pinned(0.0847725616517));
  CHECK(draw_and_weigh(pomp::gamma_white_noise(0.1, 0.5)) == pinned(2.23107506557));
  CHECK(draw_and_weigh(pomp::poisson(1e6)) == pinned(1000546.0196));
  CHECK(draw_and_weigh(pomp::binomial(1000, 0.7)) == pinned(689.284535829));
  CHECK(draw_and_weigh(pomp::negative_binomial_mu(3, 50)) == pinned(37.7899095532));
  CHECK(draw_and_weigh(pomp::beta_binomial(100, 0.3, 5)) == pinned(20.0667434006));
  CHECK(draw_and_weigh(pomp::rounded_normal(20, 5)) == pinned(21.9716218909));
}

TEST_CASE("released: mathematics") {
  CHECK(pomp::abs(-2) + pomp::sqrt(9) + pomp::floor(1.5) + pomp::ceil(1.5) + pomp::round(2.5) == 10);
  CHECK(pomp::min(1, 2) + pomp::max(1, 2) + pomp::pow(3, 2) + pomp::sin(0) + pomp::cos(0) == 13);
  CHECK(pomp::log(pomp::exp(2)) + pomp::log1p(pomp::expm1(3)) == pinned(5));
  CHECK(pomp::lanewise([](double a, double b) { return a - b; }, 5, 3) == 2);
  CHECK(pomp::sum(pomp::periodic_bspline<6>(0.3, 1, 3)) == pinned(1));
  CHECK(pomp::r0_from_final_size(pomp::final_size(2)) == pinned(2));
  CHECK(pomp::r0_from_ages(60, 4) == pinned(15));
  CHECK(pomp::Covariance<2>(Eigen::Matrix2d{{4, 0}, {0, 4}}).root().squaredNorm() == pinned(8));
}

TEST_CASE("released: tables and parameter sets") {
  pomp::Table table = pomp::time_grid(1, 2, 1);
  table.add("x", {0.5, 3});
  table.add_text("label", {"a", "b"});
  table.write_csv("table.csv");
  const pomp::Table read = pomp::read_csv("table.csv", pomp::CsvOptions{.decimal = '.'});
  std::ostringstream text;
  read.write_csv(text);
  CHECK(text.str() == "time,x,label\n1,0.5,a\n2,3,b\n");
  CHECK((read.rows() == 2 && read.names().size() == 3 && read.column("x")[1] == 3 && read.text("label")[0] == "a"));
  CHECK_THAT(pomp::plot(read, pomp::LineColumns{.x = "time", .y = "x", .line = "label", .panel = "label"}).svg(),
             Contains("<svg"));
  CHECK(pomp::CovariateOptions{}.interpolation == pomp::Interpolation::linear);

  const auto sets = pomp::sample_params(params, pomp::Box{{"Beta", pomp::Bounds{.low = 1, .high = 3}}}, 2, 1);
  CHECK(pomp::read_params(pomp::params_table(sets), params)[1].Beta == pinned(1.19744049654));
}

TEST_CASE("released: simulations, summaries and the four components") {
  const pomp::Pomp<Outbreak> model = bound();
  const pomp::SimulateOptions how{
      .nsim = 3, .seed = 1, .first = 2, .threads = 1, .progress = pomp::Progress{}, .team = pomp::Team{}};
  CHECK((how.team.rank() == 0 && how.team.size() == 1));
  const pomp::Simulations sims = model.simulate(std::vector{params, params}, how);
  const pomp::Simulations::View cases = sims["cases"];
  CHECK((sims.times() == model.times() && sims.size() == 6 && sims.seed() == 1 && sims.names().back() == "cases"));
  std::ostringstream whole, streamed;
  sims.write_csv(whole, pomp::WriteOptions{.include_data = true});
  sims.write_csv("sims.csv");
  model.simulate_batches(std::vector{params, params}, how,
                         [&](const pomp::Simulations& batch) { batch.write_csv(streamed, {.include_data = true}); });
  CHECK(whole.str() == streamed.str());
  CHECK(whole.str().starts_with("week,.set,.id,S,I_1,I_2,H,cases\n1,NA,data,NA,NA,NA,NA,12\n"));

  const pomp::Summary summary = model.summarize(params, how, {0.5});
  CHECK(summary.mean("cases")(3, 0) == pinned(cases.row(3).mean()));
  CHECK(summary.sd("cases")(3, 0) == pinned(7.02376916857));
  CHECK(summary.quantile("H", 0.5)(3, 0) == sims.summary({0.5}).quantile("H", 0.5)(3, 1));
  CHECK((summary.times() == sims.times() && summary.seed() == 1 && summary.table().names().back() == "q50"));
  const pomp::Figure figure = pomp::plot(sims, pomp::PlotOptions{.title = "Mine", .variables = {"S"}});
  figure.save("sims.svg");
  CHECK_THAT(figure.svg(), Contains("Mine"));
  CHECK_THAT(pomp::plot(summary).svg(), Contains("cases"));

  pomp::Rng rng(1, 2);
  const pomp::Pomp<Outbreak>::State x = model.rprocess(model.rinit(params, rng), 0, 1, params, rng);
  CHECK(x.S == sims["S"](0, 0));
  const pomp::Pomp<Outbreak>::Observed y = model.rmeasure(x, 1, params, rng);
  CHECK(y.cases + model.dmeasure(model.observation(0), x, 1, params) == pinned(4.18203474702));
}

TEST_CASE("released: filters and forecasts") {
  const pomp::Pomp<Outbreak> model = bound();
  const pomp::Filtered filtered = pomp::pfilter(
      model, params,
      pomp::FilterOptions{.particles = 300, .ess_threshold = 0.9, .paths = 2, .seed = 1, .threads = 1, .progress = {}});
  CHECK(filtered.loglik() == pinned(-16.8714385316));
  CHECK(filtered.cond_loglik()[1] + filtered.ess()[1] + filtered.prediction_mean("H")[1] +
            filtered.filter_mean("S")[1] ==
        pinned(858.590303869));
  CHECK(filtered.paths()["S"].sum() == pinned(3639));
  CHECK((filtered.seed() == 1 && filtered.times() == model.times() && filtered.failures().empty()));
  CHECK(pomp::forecast(model, params, filtered, {5, 6}, {.nsim = 9, .seed = 1})["cases"].sum() == pinned(1061));
  CHECK_THAT(pomp::plot(filtered).svg(), Contains("<svg"));

  const pomp::Pomp<ByHand> odd({{"week", {1}}, {"seen", {3}}}, options());
  const pomp::FilterFailure failure = pomp::pfilter(odd, params, {.particles = 5}).failures().at(0);
  CHECK((failure.time == 1 && !failure.message.empty()));

  const pomp::LikelihoodOptions replicated{
      .particles = 100, .reps = 3, .ess_threshold = 1, .seed = 1, .threads = 1, .progress = {}, .team = {}};
  const pomp::Estimate<Outbreak::Params> estimate = pomp::likelihood(model, params, replicated);
  CHECK(estimate.loglik + estimate.se == pinned(-16.846465345));
  CHECK((estimate.params.Beta == 2 && estimate.failure.empty() && estimate.seed == 1));
  CHECK(pomp::slice(model, params, "Beta", {1, 2}, replicated)[1].loglik == estimate.loglik);
  const pomp::Likelihood combined = pomp::logmeanexp(std::vector{-1.0, -1.0});
  CHECK(combined.loglik + combined.se == pinned(-1));
}

TEST_CASE("released: fits, searches and profiles") {
  const pomp::Pomp<Outbreak> model = bound();
  const pomp::Fit<Outbreak::Params> fit = pomp::mif2(
      model, params,
      pomp::Mif2Options{.particles = 100, .iterations = 2, .walk = walk, .seed = 1, .threads = 1, .progress = {}});
  CHECK(fit.continued(1, 1, {}).params().Beta == pinned(2.2615331721));
  CHECK((fit.seed() == 1 && fit.traces().rows() == 3 && pomp::RandomWalk{}.cooling == pomp::Cooling::geometric));
  CHECK_THAT(pomp::plot(fit).svg(), Contains("Beta"));

  const pomp::SearchOptions how{.particles = 100,
                                .iterations = 2,
                                .walk = walk,
                                .reps = 2,
                                .checkpoint = {},
                                .seed = 1,
                                .threads = 1,
                                .progress = {},
                                .team = {}};
  const pomp::Estimates<Outbreak::Params> fits = pomp::search(model, {params, params}, how);
  CHECK(fits.best().loglik == pinned(-15.9577892402));
  CHECK((fits.size() == 2 && fits.seed() == 1 && fits.table().rows() == 2 && fits.traces().rows() == 6));
  CHECK_THAT(pomp::plot(fits).svg(), Contains("Beta"));
  CHECK(pomp::profile(model, {params}, "rho", {0.4, 0.6}, how)[1].loglik == pinned(-15.9664173666));

  const pomp::ProfileInterval interval =
      pomp::mcap(std::vector<double>{1, 2, 3, 4, 5, 6, 7, 8, 9},
                 std::vector<double>{-8, -4.4, -2.1, -0.4, 0.1, -0.6, -2, -4.6, -8.1},
                 pomp::McapOptions{.level = 0.95, .span = 0.75});
  CHECK(interval.mle + interval.lower + interval.upper + interval.delta + interval.se_stat + interval.se_mc ==
        pinned(17.799210689));
  CHECK((!interval.lower_open && !interval.upper_open && interval.grid.size() == interval.smoothed.size()));
}

TEST_CASE("files built with different processor flags share a program") {
  CHECK(survivors() == survivors_without_flags());
}
