#include <cmath>
#include <numbers>
#include <string>
#include <support/catch.hpp>
#include <vector>

#include "helpers.hpp"
#include "small_models.hpp"

using namespace small;

namespace {

const AgeGroups::Params ages{.beta = 1.0 / 64, .seeded = {1, 4}};
const pomp::Table two_weeks{{"week", {1, 2}}, {"Y", {40, na}}};

pomp::Pomp<AgeGroups> age_groups(const pomp::Table& data = pomp::time_grid(1, 2)) {
  return {data, {.t0 = 0, .dt = 1}, {Eigen::Matrix2d{{1, 2}, {0, 3}}}};
}

pomp::Pomp<Scripted> scripted(const std::vector<double>& script, const pomp::Table& data = two_weeks) {
  return {data, {.t0 = 0, .dt = 1}, {script}};
}

}  // namespace

TEST_CASE("arrays mix through a contact matrix, and their columns are named by index") {
  const auto sims = age_groups().simulate(ages, {.seed = 1});
  // Contacts are (1 + 2 * 4, 3 * 4) = (9, 12), then (10 + 2 * 16, 3 * 16) = (42, 48).
  CHECK((sims["C_1"] == Eigen::Vector2d(9, 55 * 42 / 64.0)));
  CHECK((sims["C_2"] == Eigen::Vector2d(12, 52 * 48 / 64.0)));
  CHECK(csv(sims).starts_with(
      "time,.id,S_1,S_2,I_1,I_2,C_1,C_2,grid_1_1,grid_1_2,grid_1_3,grid_2_1,grid_2_2,grid_2_3,cases_1,cases_2,level\n"
      "1,1,55,52,10,16,9,12,0,0,0,21,0,0,"));
  CHECK_THROWS_WITH(sims["C_3"], Contains("C_3"));

  const pomp::Pomp<AgeGroups> misshapen(pomp::time_grid(1, 2), {.t0 = 0, .dt = 1}, {Eigen::Matrix3d::Zero()});
  CHECK_THROWS_WITH(misshapen.simulate(ages), Contains("3 by 3, but the array has 2"));
}

TEST_CASE("each observed variable is drawn from its own distribution") {
  const pomp::Summary summary = age_groups().summarize(ages, {.nsim = 10000, .seed = 1});
  // The margins are 4.5 standard errors.
  CHECK(summary.mean("cases_1")(0) == Approx(9).margin(0.135));
  CHECK(summary.mean("cases_2")(0) == Approx(12).margin(0.156));
  CHECK(summary.mean("level")(0) == Approx(10).margin(0.09));
  CHECK(summary.sd("level")(0) == Approx(2).margin(0.064));
}

TEST_CASE("each observed variable may be missing alone") {
  const auto model = age_groups({{"time", {1, 2, 3, 4, 5}},
                                 {"level", {12, 12, 12, na, na}},
                                 {"cases_2", {0, 0, na, 0, na}},
                                 {"cases_1", {2, na, 2, 2, na}}});
  const auto density = [&](std::size_t k) {
    return model.dmeasure(model.observation(k), {.I = {10, 0}, .C = {3, 5}}, model.times()[k], ages);
  };
  const double first = std::log(4.5) - 3, second = -5, level = -0.5 - std::log(8 * std::numbers::pi) / 2;
  CHECK(density(0) == Approx(first + second + level).epsilon(1e-13));
  CHECK(density(1) == Approx(second + level).epsilon(1e-13));
  CHECK(density(2) == Approx(first + level).epsilon(1e-13));
  CHECK(density(3) == Approx(first + second).epsilon(1e-13));
  CHECK(density(4) == 0);
  CHECK_THROWS_WITH(model.observation(5), Contains("no observation 5"));
}

TEST_CASE("a hand-written dmeasure needs no code for missing data, and may not give NaN") {
  const auto model = scripted({});
  CHECK(model.dmeasure({.Y = 1}, {.X = 3}, 1, {.factor = 1}) == Approx(std::numbers::ln2).epsilon(1e-13));
  CHECK(model.dmeasure({.Y = na}, {.X = 3}, 1, {.factor = 1}) == 0);
  CHECK(model.dmeasure({.Y = 3}, {.X = 3}, 1, {.factor = 1}) == -HUGE_VAL);
  CHECK_THROWS_WITH(model.dmeasure({.Y = 4}, {.X = 3}, 1, {.factor = 1}), Contains("Y = 4") && Contains("X = 3"));
}

TEST_CASE("data must be counts only where the measurement is one of counts") {
  CHECK_NOTHROW(age_groups({{"time", {1}}, {"cases_1", {1}}, {"cases_2", {2}}, {"level", {-0.5}}}));
  CHECK_THROWS_WITH(age_groups({{"time", {1}}, {"cases_1", {1}}, {"cases_2", {2.5}}, {"level", {0}}}),
                    Contains("cases_2") && Contains("not a whole number"));
}

TEST_CASE("CSV has the layout of R pomp's data frame") {
  const auto sims = scripted({1, 0.1}).simulate({.factor = 3}, {.nsim = 2, .first = 7, .threads = 1});
  const std::string header = "week,.id,X,Y\n";
  const std::string rows =
      "1,7,3,-3\n2,7,9,-9\n"
      "1,8,0.30000000000000004,-0.30000000000000004\n2,8,0.9000000000000001,-0.9000000000000001\n";
  CHECK(csv(sims) == header + rows);
  CHECK(csv(sims, pomp::WriteOptions{.include_data = true}) == header + "1,data,NA,40\n2,data,NA,NA\n" + rows);
}

TEST_CASE("CSV of many parameter sets numbers them, and writes large counts in full") {
  const std::vector<Scripted::Params> sets{{.factor = 1}, {.factor = 1e6}};
  const auto sims = scripted({1, 2, 3, 4}, pomp::time_grid(1, 1)).simulate(sets, {.nsim = 2, .threads = 1});
  const std::string header = "time,.set,.id,X,Y\n";
  const std::string rows = "1,1,1,1,-1\n1,1,2,2,-2\n1,2,1,3000000,-3000000\n1,2,2,4000000,-4000000\n";
  CHECK(csv(sims) == header + rows);
  CHECK(csv(sims, pomp::WriteOptions{.include_data = true}) == header + "1,NA,data,NA,NA\n" + rows);
}

TEST_CASE("a summary has the sample mean, sd and type 7 quantiles") {
  // In order they are 2, 4, 4, 4, 5, 5, 7, 9, with mean 5 and squared deviations that add up to 32.
  const std::vector<double> script{5, 9, 4, 2, 7, 4, 5, 4}, probabilities{1, 0.5, 0, 0.125, 0.875};
  const pomp::SimulateOptions options{.nsim = 8, .threads = 1};
  for (const pomp::Summary& summary : {scripted(script).simulate({.factor = 2}, options).summary(probabilities),
                                       scripted(script).summarize({.factor = 2}, options, probabilities)}) {
    const Eigen::Vector2d growth(2, 4);
    CHECK((summary.mean("X") == 5 * growth));
    CHECK((summary.mean("Y") == -5 * growth));
    CHECK(summary.sd("X").isApprox(std::sqrt(32.0 / 7) * growth, 1e-14));
    for (const auto& [p, value] : {std::pair(0.0, 2.0), {0.125, 3.75}, {0.5, 4.5}, {0.875, 7.25}, {1.0, 9.0}}) {
      CHECK((summary.quantile("X", p) == value * growth));
    }
    CHECK_THROWS_WITH(summary.quantile("X", 0.25), Contains("q25"));
  }
  CHECK(std::isnan(scripted({1}).simulate({.factor = 2}).summary().sd("X")(0)));
  CHECK_THROWS_WITH(scripted({1}).summarize({.factor = 2}, {}, {95}), Contains("probability is 95"));
}

TEST_CASE("a summary's table has a row for each set, time and variable") {
  const std::vector<Scripted::Params> sets{{.factor = 1}, {.factor = 2}};
  const pomp::Summary summary = scripted({1, 2, 3, 10, 20, 30}).summarize(sets, {.nsim = 3, .threads = 1}, {0.25});
  CHECK((summary.mean("X") == Eigen::Matrix2d{{2, 40}, {2, 80}}));
  CHECK(csv(summary.table()) ==
        "week,.set,variable,mean,sd,q25\n"
        "1,1,X,2,1,1.5\n1,1,Y,-2,1,-2.5\n2,1,X,2,1,1.5\n2,1,Y,-2,1,-2.5\n"
        "1,2,X,40,20,30\n1,2,Y,-40,20,-50\n2,2,X,80,40,60\n2,2,Y,-80,40,-100\n");
  CHECK(csv(scripted({1}).summarize({.factor = 1}, {}).table())
            .starts_with("week,variable,mean,sd,q2.5,q25,q50,q75,q97.5\n1,X,1,NA,1,1,1,1,1\n"));
}

TEST_CASE("sample_params draws independently and uniformly from the box") {
  const pomp::Table sets =
      pomp::params_table(pomp::sample_params(ages, {{"beta", {2, 5}}, {"seeded_2", {-1, 1}}}, 10000, 1));
  const auto column = [&](const char* name) -> Eigen::ArrayXd {
    return Eigen::Map<const Eigen::ArrayXd>(sets.column(name).data(), 10000);
  };
  CHECK((column("seeded_1") == 1).all());
  const Eigen::ArrayXd u = (column("beta") - 2) / 3, v = (column("seeded_2") + 1) / 2;
  CHECK((u > 0 && u < 1 && v > 0 && v < 1).all());
  for (const double edge : {0.3, 0.8}) {
    CHECK((u < edge && v < edge).cast<double>().mean() == Approx(edge * edge).margin(4.5 * 0.5 / 100));
  }
  CHECK(pomp::sample_params(ages, {{"seeded_2", {-1, 1}}}, 3, 1)[2].seeded[1] == column("seeded_2")[2]);
  CHECK(pomp::sample_params(ages, {{"seeded_2", {-1, 1}}}, 3, 2)[2].seeded[1] != column("seeded_2")[2]);

  // The name of an array stands for its elements, unless one has bounds of its own.
  const auto whole = pomp::sample_params(ages, {{"seeded", {5, 5}}, {"seeded_2", {6, 6}}}, 1, 1)[0];
  CHECK((whole.beta == ages.beta && whole.seeded[0] == 5 && whole.seeded[1] == 6));

  CHECK_THROWS_WITH(pomp::sample_params(ages, {{"betta", {0, 1}}}, 1, 1), Contains("did you mean 'beta'"));
  CHECK_THROWS_WITH(pomp::sample_params(ages, {{"beta", {1, 0}}}, 1, 1), Contains("box of beta is 1 to 0"));
  CHECK_THROWS_AS(pomp::sample_params(ages, {}, 0, 1), pomp::InputError);
}

TEST_CASE("read_params binds by name, and takes the rest from the base") {
  const pomp::Table table{{"seeded_1", {7, 8}}, {"loglik", {-1, -2}}, {"beta", {0.5, 0.25}}};
  CHECK(csv(pomp::params_table(pomp::read_params(table, ages))) == "beta,seeded_1,seeded_2\n0.5,7,4\n0.25,8,4\n");
  CHECK(std::isnan(pomp::read_params<AgeGroups::Params>(table)[0].seeded[1]));
}
