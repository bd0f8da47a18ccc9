#pragma once

// The definitions of the samplers.
#include <pomp/infer/bayes/abc_impl.hpp>
#include <pomp/infer/bayes/pmcmc_impl.hpp>
#include <pomp/infer/bayes/posterior_impl.hpp>
