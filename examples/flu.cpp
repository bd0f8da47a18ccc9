// The program `flu`: every command of the library, for weekly admissions with influenza.
#include "models/flu.hpp"

#include <pomp/cli/cli.hpp>

int main(int argc, char** argv) {
  pomp::Cli<Flu> flu("Admissions with influenza. Time is in weeks.", flu_fit, flu_weeks);
  return flu.lead_in(1).completeness("reported").run(argc, argv);
}
