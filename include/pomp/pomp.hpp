// Everything that a program needs to write a model and simulate it.
//
// Fitting, plots and the command line are opt-in, as each adds to the compile time: see
// <pomp/infer/infer.hpp>, <pomp/plot/plot.hpp> and <pomp/cli/cli.hpp>.
#pragma once

// A mistake in a model is most often reported from one of these two headers. They come first, and
// in this order, so that the compiler prints few lines of "included from" before its message.
#include <pomp/engine/policy_checks.hpp>
#include <pomp/model/now.hpp>

// The parts of a model, the processes, the distributions and the simulator.
#include <pomp/engine/kernels.hpp>
#include <pomp/model/delay.hpp>
#include <pomp/model/epidemiology.hpp>
#include <pomp/model/measurement.hpp>
#include <pomp/model/parameter_sets.hpp>
#include <pomp/model/splines.hpp>
#include <pomp/process/euler.hpp>
#include <pomp/process/free_form.hpp>
#include <pomp/process/gillespie.hpp>
#include <pomp/process/lane_ode.hpp>
#include <pomp/random/beta.hpp>
#include <pomp/random/beta_binomial.hpp>
#include <pomp/random/binomial.hpp>
#include <pomp/random/euler_multinomial.hpp>
#include <pomp/random/exponential.hpp>
#include <pomp/random/gamma.hpp>
#include <pomp/random/hypergeometric.hpp>
#include <pomp/random/log_normal.hpp>
#include <pomp/random/multinomial.hpp>
#include <pomp/random/negative_binomial.hpp>
#include <pomp/random/normal.hpp>
#include <pomp/random/poisson.hpp>
#include <pomp/random/rounded_normal.hpp>
#include <pomp/random/student_t.hpp>
#include <pomp/random/truncated_normal.hpp>
#include <pomp/random/uniform.hpp>
#include <pomp/random/zero_inflated.hpp>
#include <pomp/simulate/pomp.hpp>

#ifdef POMP_COMPILED
#include <pomp/random/instances.hpp>
#else
#include <pomp/simulate/drivers.hpp>
#endif
