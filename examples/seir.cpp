// The program `seir`: every command of the library, for the SEIR model of Consett.
#include "models/seir.hpp"

#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  return pomp::Cli<consett::Seir>(
             "SEIR model of the 1948 measles outbreak in Consett. Time is in weeks.",
             {.Beta = 40, .mu_EI = 0.8, .mu_IR = 1.3, .N = 38000, .eta = 0.06, .rho = 0.5, .k = 10},
             consett::daily_steps())
      .data(consett::data_file)
      .every_process()
      .measure<consett::Reports>("negative-binomial")
      .measure<consett::BinomialReports>("binomial")
      .run(argc, argv);
}
