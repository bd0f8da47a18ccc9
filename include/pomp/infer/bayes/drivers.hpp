// The definitions of the samplers, the probes and the synthetic likelihood.
#pragma once

#include <pomp/infer/bayes/abc_impl.hpp>
#include <pomp/infer/bayes/pmcmc_impl.hpp>
#include <pomp/infer/bayes/posterior_impl.hpp>
#include <pomp/infer/bayes/probe_impl.hpp>
