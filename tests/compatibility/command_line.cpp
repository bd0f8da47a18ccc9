// Cli and every flag of the first release, with its seeded results.
#include <fstream>
#include <iterator>
#include <pomp/cli/cli.hpp>
#include <sstream>
#include <support/catch.hpp>

#include "models.hpp"

using namespace released;

namespace {

struct PoissonReports {
  void operator()(auto& observe, auto& y, const auto& x, const auto& p) const {
    observe(y.cases, pomp::poisson(p.rho * x.H + 1));
  }
};

int status_of(const std::string& line) {
  std::istringstream words("program " + line);
  const std::vector<std::string> arguments(std::istream_iterator<std::string>{words}, {});
  std::vector<const char*> argv;
  for (const std::string& argument : arguments) argv.push_back(argument.c_str());
  data().write_csv("own.csv");
  pomp::Cli<Outbreak> cli("An outbreak", params, options(), Outbreak{});
  cli.data(data()).data(std::filesystem::path("own.csv")).lead_in(1).every_process();
  cli.process<pomp::Sde<Noise>>("noise").measure<PoissonReports>("poisson");
  return cli.run(static_cast<int>(argv.size()), argv.data());
}

Approx total(const std::string& line, const std::string& column) {
  REQUIRE(status_of(line + " --seed 1 --out result.csv") == 0);
  double sum = 0;
  for (const double value : pomp::read_csv("result.csv").column(column)) sum += std::isnan(value) ? 0 : value;
  return Approx(sum).epsilon(1e-9);
}

}  // namespace

TEST_CASE("released: the command line") {
  std::ofstream("dated.csv") << "when;count\n08.01.2001;12\n15.01.2001;40\n";
  std::ofstream("census.csv") << "when;people\n01.01.2001;1000\n08.01.2001;900,5\n";
  std::ofstream("sets.csv") << "Beta,loglik,loglik.se\n2,-16.8,0.1\n3,-Inf,NA\n";
  const std::string files =
      " --data dated.csv --covariates census.csv --time when --column cases=count --column pop=people --origin "
      "2001-01-01 --unit week --date-order dmy --decimal , --stepwise --extrapolate";
  const std::string search =
      " --particles 100 --reps 2 --iterations 2 --rw-sd Beta=0.05 --rw-sd share=0.1 --ivp share --cooling 0.6 "
      "--hyperbolic --starts 2 --box Beta=1:3";
  CHECK(total("simulate --nsim 1e1 --first 3 --include-data --threads 1 --plot sims.svg", "cases") == 2401);
  CHECK(total("simulate --summary --nsim 9 --params sets.csv --set rho=1/4 --t0 0.5 --nstep 3", "q97.5") == 7076);
  CHECK(total("simulate --process ode --rtol 1e-10 --atol 1e-9 --dt 0.5 --measure poisson", "S") == 1977.709942637);
  CHECK(total("simulate --process gillespie --max-events 9999" + files, "S") == 1351);
  CHECK(total("pfilter --particles 100 --reps 3 --ess-threshold 0.5 --plot filter.svg", "loglik") == -16.962326592);
  CHECK(total("mif2 --checkpoint kept.checkpoint" + search, "Beta") == 4.5807401095);
  CHECK(total("profile --over rho=0.4:0.6:3" + search, "loglik") == -49.2129645019);
  CHECK(status_of("simulate --nsim 0") == 2);
  CHECK(status_of("simulate --seed 1 --process gillespie --max-events 1") == 1);
}
