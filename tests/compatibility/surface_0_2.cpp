// What version 0.2 added to the reference, with its seeded results.
#include <filesystem>
#include <pomp/data/reshape.hpp>
#include <pomp/infer/infer.hpp>
#include <pomp/plot/plot.hpp>
#include <sstream>
#include <support/catch.hpp>

#include "models_0_2.hpp"

using namespace released_0_2;

namespace {

#if defined(__FMA__) || defined(__aarch64__)
constexpr bool has_fma = true;
#else
constexpr bool has_fma = false;
#endif

Approx pinned(double value) { return Approx(value).epsilon(1e-9); }

double first(const pomp::Table& table, const char* column) { return table.column(column).at(0); }

const pomp::Pomp<Town>& town() {
  static const pomp::Pomp<Town> bound(cases(), options());
  return bound;
}

const pomp::Priors priors{{"Beta", pomp::uniform(0.5, 2)}};

}  // namespace

TEST_CASE("released in 0.2: parts of a model, and distributions") {
  const auto sims =
      town().simulate(std::vector{params, params}, {.nsim = 3, .seed = 1, .independent = true, .keep_going = true});
  CHECK(sims["Rt"].sum() + sims["cases"].sum() == pinned(276.138));
  CHECK((sims.failed().empty() && sims.warnings().empty() && town().warnings().empty() &&
         sims.summary().warnings().empty()));
  const pomp::Description outline = pomp::describe(town(), params);
  CHECK(outline.r0() == Approx(2));
  CHECK(pomp::describe(town(), params, Town::State{.S = 500}).r0() == Approx(1));
  CHECK(
      (outline.graphviz().starts_with("digraph") && outline.table().rows() > 0 && !pomp::plot(outline).svg().empty()));

  pomp::Rng rng(1);
  double total = rng.draw(pomp::beta_shapes(2, 3));
  total += rng.draw(pomp::student_t(4, 1, 2));
  total += rng.draw(pomp::truncated_normal(0, 1, 2));
  total += rng.draw(pomp::hypergeometric(20, 30, 10));
  total += rng.draw(pomp::zero_inflated(0.1, pomp::poisson(9)));
  total += rng.draw(pomp::multinomial(50, std::array{1.0, 2.0}))[0];
  total += rng.draw(pomp::dirichlet_multinomial(50, std::array{1.0, 2.0}, 5))[0];
  CHECK(total + pomp::lgamma(3.5) + pomp::normal_cdf(0.5) == pinned(52.0081044565));
}

TEST_CASE("released in 0.2: reshape") {
  pomp::Table file{{"n", {1, 2, 4, 7}}};
  file.add_text("date", {"2024-03-03", "2024-03-03", "2024-03-10", "2024-03-10"});
  file.add_text("age", {"young", "old", "young", "old"});
  const pomp::ReshapeOptions how{.where = {},
                                 .wide = false,
                                 .line_list = "",
                                 .cumulative = true,
                                 .from = "2024-03-03",
                                 .to = "2024-03-10",
                                 .sum = true,
                                 .spread = "",
                                 .every = "",
                                 .negative = "zero",
                                 .binding = {},
                                 .warn = {}};
  CHECK(pomp::reshape(file, how).column("n") == std::vector<double>{3, 8});
}

TEST_CASE("released in 0.2: filters, forecasts and fits") {
  const auto filtered = pomp::pfilter(town(), params, {.particles = 200, .seed = 1, .saved = 50});
  CHECK(filtered.particles()["I"].sum() == pinned(4721));
  const pomp::EnsembleOptions pooled{
      .nsim = 20, .particles = 100, .weights = {1, 3}, .seed = 1, .threads = 1, .progress = {}, .team = {}};
  const std::vector sets{params, Town::Params{.Beta = 1.2, .rho = 0.4}};
  CHECK(pomp::smooth(town(), sets, pooled)["I"].sum() + pomp::predictive(town(), sets, pooled)["I"].sum() +
            pomp::forecast(town(), sets, {5, 6}, pooled)["I"].sum() ==
        pinned(6208));

  const pomp::RandomWalk walk{
      .sd = {{"Beta", 0.02}, {"rho", 0.02}}, .factor = {{"Beta", [](double t) { return t / 4; }}}, .lag = {{"rho", 2}}};
  const pomp::Mif2Options iterated{.particles = 100, .iterations = 2, .walk = walk, .seed = 1};
  CHECK(pomp::mif2(town(), params, iterated).continued(iterated).params().Beta == pinned(0.9970474265));

  const pomp::Pomp<Ponds> ponds(counts(), options());
  const auto matched = pomp::match(
      ponds, {rates}, {.estimate = {"mu"}, .over = "", .values = {}, .threads = 1, .progress = {}, .team = {}});
  CHECK(first(matched.table(), "mu_1.upper") == Approx(0.405136235).epsilon(1e-4));
  CHECK((matched.agreeing() == 1 && matched.best().warnings.empty()));
  CHECK(pomp::Pomp<PondsUnder<pomp::LaneOde<Ponds::Flows>>>(counts(), options()).simulate(rates)["N_1"](0, 0) ==
        Approx(100 * std::exp(-0.3)));
  CHECK(pomp::Pomp<PondsUnder<pomp::StiffOde<Ponds::Flows>>>(counts(), options()).simulate(rates)["N_1"](0, 0) ==
        Approx(100 * std::exp(-0.3)));
  const pomp::ProfileInterval interval =
      pomp::mcap(std::vector<double>{1, 2, 3, 4, 5, 6, 7}, std::vector<double>{-9, -4, -1, 0, -1, -4, -9},
                 {.level = 0.95, .span = 0.75, .warn = {}, .strict = true});
  CHECK((interval.warnings.empty() && std::abs(interval.mle - 4) < 0.01));
}

TEST_CASE("released in 0.2: posteriors and checks") {
  // Written by version 0.2, on a processor with fused multiply-add. One with other likelihoods is refused.
  if (has_fma)
    std::filesystem::copy_file(POMP_TEST_DIR "/compatibility/chain_format_1.checkpoint", "chain.checkpoint",
                               std::filesystem::copy_options::overwrite_existing);
  const auto posterior = pomp::pmcmc(town(), params,
                                     {.priors = priors,
                                      .estimate = {"rho"},
                                      .chains = 2,
                                      .iterations = 20,
                                      .warmup = 0,
                                      .particles = 32,
                                      .paths = true,
                                      .probes = {},
                                      .checkpoint = "chain.checkpoint",
                                      .seed = 1,
                                      .threads = 1,
                                      .progress = {},
                                      .team = {}},
                                     [](const Town::Params& p) { return -p.rho; });
  CHECK(first(posterior.summary(), "mean") == pinned(1.0319331773));
  if (has_fma) CHECK_THAT(posterior.warnings().at(0), Contains("reusing"));
  CHECK((posterior.draws().size() == 40 && posterior.table().rows() == 40 && posterior.paths().size() == 40 &&
         posterior.seed() == 1 && !pomp::plot(posterior).svg().empty()));

  const std::vector probes{
      pomp::probe("mean", "cases"),
      pomp::Probe{"last", "cases", [](const auto& /*times*/, const auto& values) { return values.back(); }}};
  CHECK(first(pomp::abc(town(), params,
                        {.priors = priors,
                         .probes = probes,
                         .draws = 100,
                         .tolerance = 0,
                         .simulations = 1000,
                         .seed = 1,
                         .threads = 1,
                         .progress = {},
                         .team = {}})
                  .summary(),
              "mean") == pinned(1.2980422538));
  CHECK(pomp::synthetic_likelihood(town(), params,
                                   {.probes = probes, .nsim = 100, .seed = 1, .threads = 1, .progress = {}, .team = {}})
            .loglik == pinned(-3.8999514434));
  const pomp::Checks checks = pomp::check(town(), params,
                                          {.estimate = {"Beta"},
                                           .probes = probes,
                                           .particles = 100,
                                           .reps = 3,
                                           .nsim = 100,
                                           .seed = 1,
                                           .threads = 1,
                                           .progress = {},
                                           .team = {}});
  CHECK(first(checks.table(), "value") == pinned(-15.8041267932));
  CHECK((checks.seed() == 1 && !pomp::plot(checks).svg().empty()));
}

TEST_CASE("released in 0.2: panels and blocks") {
  pomp::Table table{{"time", {1, 2, 1}}, {"count_1", {75, 53, 70}}, {"count_2", {96, 90, 99}}};
  table.add_text("farm", {"a", "a", "b"});
  const pomp::PanelPomp<Ponds> panel(
      table, {.by = "farm", .specific = {"mu_1"}, .lead_in = 1, .t0 = {{"b", 0}}, .joint = true}, options(), Ponds{});
  const pomp::PanelSimulations sims = panel.simulate({rates}, {.nsim = 2, .seed = 1});
  std::ostringstream text;
  sims.write_csv(text, {.include_data = true});
  CHECK(sims["b"]["N_1"].sum() + first(sims.summary({0.5}), "mean") == pinned(221));
  CHECK((text.str().starts_with("farm,time,.id") && sims.seed() == 1 && panel.units().size() == 2 &&
         panel["a"].times().size() == 2 && panel.warnings().empty() && !pomp::plot(sims).svg().empty()));

  const pomp::SearchOptions search{
      .particles = 100, .iterations = 2, .walk = {.sd = {{"mu", 0.02}}}, .reps = 2, .seed = 1};
  const pomp::PanelEstimates<Ponds::Params> fits =
      pomp::search(panel, pomp::sample_params(panel, {rates}, {{"mu_1", {0.2, 0.4}}}, 1, 1), search);
  const pomp::PanelEstimate<Ponds::Params> best = fits.best();
  const pomp::FilteredParts filtered =
      pomp::pfilter(panel, pomp::read_params(panel, fits.table(), rates).at(0), {.seed = 1});
  CHECK(best.units[1].loglik + filtered.loglik() + pomp::likelihood(panel, best.params, {.seed = 1}).se +
            pomp::profile(panel, {{rates}}, "mu_1[a]", {0.2}, search)[0].loglik ==
        pinned(-48.0731971621));
  const pomp::PanelPosterior<Ponds::Params> posterior = pomp::pmcmc(panel, {rates},
                                                                    {.priors = {{"mu_1", pomp::uniform(0.1, 1)}},
                                                                     .chains = 1,
                                                                     .iterations = 10,
                                                                     .warmup = 0,
                                                                     .particles = 32,
                                                                     .seed = 1});
  CHECK(posterior.draws().back()[1].mu[0] == pinned(0.5672436856));

  const pomp::Blocks blocks(pomp::Pomp<Ponds>(counts(), options()), {.blocks = {{2}}, .size = 1, .specific = {"mu"}});
  CHECK(first(pomp::pfilter(blocks, rates, {.seed = 1}).table(), "cond.loglik") +
            pomp::likelihood(blocks, rates, {.seed = 1}).loglik + pomp::search(blocks, {rates}, search).best().loglik +
            pomp::profile(blocks, {rates}, "mu_1", {0.2}, search)[0].loglik ==
        pinned(-64.1571145072));
  CHECK((filtered.seed() == 1 && !pomp::plot(filtered).svg().empty()));
}
