#pragma once

// Everything but the opt-in headers <pomp/plot/plot.hpp>, <pomp/cli/program.hpp> and <pomp/infer/mpi.hpp>.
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
