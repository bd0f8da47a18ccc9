// The commands and flags that version 0.2 added, with their seeded results.
#include <fstream>
#include <iterator>
#include <pomp/cli/cli.hpp>
#include <sstream>
#include <support/catch.hpp>

#include "models.hpp"
#include "models_0_2.hpp"

using namespace released_0_2;

namespace {

pomp::Cli<Ponds> ponds() {
  return pomp::Cli<Ponds>("Two ponds", rates, {.t0 = 0, .dt = 0.25, .warn = {}, .unit = "week"})
      .data(counts())
      .process<pomp::Ode<Ponds::Flows>>("ode");
}

template <class Program = pomp::Cli<Ponds>>
Approx total(const std::string& line, const std::string& column, const Program& cli = ponds()) {
  std::istringstream words("program " + line + " --out total.csv");
  const std::vector<std::string> arguments(std::istream_iterator<std::string>{words}, {});
  std::vector<const char*> argv;
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());

  REQUIRE(cli.run(static_cast<int>(argv.size()), argv.data()) == 0);
  double sum = 0;
  for (const double value : pomp::read_csv("total.csv").column(column)) sum += std::isnan(value) ? 0 : value;
  return Approx(sum).epsilon(1e-6);
}

}  // namespace

TEST_CASE("released in 0.2: the shapes of data") {
  std::ofstream("long.csv")
      << "year,week,farm,pond,count\n2024,1,a,x,5\n2024,1,a,y,1\n2024,2,a,x,4\n2024,2,a,y,3\n2024,2,b,x,9\n";
  std::ofstream("wide.csv") << "pond,2024-01-07,2024-01-14\nx,1,2\ny,3,4\n";
  std::ofstream("cases.csv") << "onset,pond\n2024-01-02,x\n2024-01-03,y\n2024-01-12,x\n";
  CHECK(
      total(
          "data --data long.csv --time year,week --weeks iso --where farm=a --spread pond --cumulative --negative zero",
          "count_1") == 5);
  CHECK(total("data --data wide.csv --wide --spread pond --sum --new-counts --gaps span", "count_2") == 7);
  CHECK(total("data --data cases.csv --line-list onset --every week --from 2024-01-01 --to 2024-01-14", "cases",
              pomp::Cli<released::Outbreak>("", released::params, {.unit = "week"})) == 3);
}

TEST_CASE("released in 0.2: commands") {
  std::ofstream("farms.csv") << "farm,time,count_1,count_2\na,1,75,96\na,2,53,90\nb,1,70,99\n";
  std::ofstream("rates.csv") << "mu_1\n0.2\n0.4\n";
  CHECK(total("simulate --seed 1 --independent --params rates.csv", "N_1") == 332);
  const std::string search = " --seed 1 --particles 100 --reps 2 --iterations 2 --rw-sd mu=0.02";
  CHECK(total("simulate --seed 1 --strict --keep-going", "N_1") == 174);
  CHECK(total("simulate --seed 1 --paired --lead-in 1 --params rates.csv", "N_2") == 491);
  CHECK(total("describe", "value") == 260.6);
  CHECK(total("pfilter --seed 1 --particles 100 --states states.csv --conditional", "cond.loglik") == -19.3297951347);
  CHECK(total("mif2 --ivp mu_1:2 --rw-during mu_2=1:2" + search, "mu_1") == 0.2998017218);
  CHECK(total("mif2 --data farms.csv --by farm --specific mu_1 --joint --set mu_1[b]=0.4" + search, "mu_1") ==
        0.69888041);
  CHECK(total("mif2 --block 2 --block-size 1" + search, "mu_1") == 0.3006760898);
  CHECK(total("match --estimate mu_1 --over mu_2=0.2:0.4:3 --starts 2 --box mu_1=0.2:0.4 --seed 1", "loglik") ==
        -60.6640151698);
  CHECK(total("pmcmc --seed 1 --prior mu_1=log-normal:-1:1 --prior mu_2=gamma:2:0.2 --chains 2 --iterations 10 "
              "--warmup 0 --particles 32 --summary",
              "mean") == 0.6311241445);
  CHECK(total("abc --seed 1 --prior mu_1=beta:2:4 --prior mu_2=normal:0.3:0.05 --probe count_1=mean --draws 100 "
              "--tolerance 0.1 --simulations 1000",
              "distance") == 94.385704905);
  CHECK(total("forecast --seed 1 --horizon 2 --nsim 10 --particles 100 --summary", "mean") == 359.5);
  CHECK(total("check --seed 1 --estimate mu_1 --probe count_2=peak --particles 100 --reps 3 --nsim 100", "value") ==
        35.2043126388);
}
