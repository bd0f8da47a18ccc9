#pragma once

// Models and simulation. Fitting, plots and the command line are opt-in, as each adds to the compile time: see
// <pomp/infer/infer.hpp>, <pomp/plot/plot.hpp> and <pomp/cli/cli.hpp>.
#include <pomp/data/covariates.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/splines.hpp>
#include <pomp/data/time_grid.hpp>
#include <pomp/model/epidemiology.hpp>
#include <pomp/model/measurement.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/process/euler.hpp>
#include <pomp/process/free_form.hpp>
#include <pomp/process/gillespie.hpp>
#include <pomp/process/ode.hpp>
#include <pomp/random/beta_binomial.hpp>
#include <pomp/random/binomial.hpp>
#include <pomp/random/euler_multinomial.hpp>
#include <pomp/random/exponential.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/log_normal.hpp>
#include <pomp/random/negative_binomial.hpp>
#include <pomp/random/normal.hpp>
#include <pomp/random/poisson.hpp>
#include <pomp/random/rounded_normal.hpp>
#include <pomp/random/uniform.hpp>
#include <pomp/simulate/pomp.hpp>
