// The program `sir`: every command of the library, for the SIR model of Consett. Try `sir --help`.
#include "models/sir.hpp"

#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  return pomp::Cli<consett::Sir<>>(
             "SIR model of the 1948 measles outbreak in Consett. Time is in weeks.",
             {.Beta = 7.5, .mu_IR = 0.5, .N = 38000, .eta = 0.03, .rho = 0.5, .k = 10},
             consett::daily_steps())
      .data(consett::data_file)
      .every_process()
      .measure<consett::Reports>("negative-binomial")
      .measure<consett::BinomialReports>("binomial")
      .run(argc, argv);
}
