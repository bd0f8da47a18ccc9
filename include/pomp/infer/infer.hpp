// Filters, fits, posteriors, checks and forecasts. MPI is apart, in <pomp/infer/mpi.hpp>.
#pragma once

#include <pomp/infer/bayes/abc.hpp>
#include <pomp/infer/bayes/pmcmc.hpp>
#include <pomp/infer/check/check.hpp>
#include <pomp/infer/check/describe.hpp>
#include <pomp/infer/filter/pfilter.hpp>
#include <pomp/infer/fit/match.hpp>
#include <pomp/infer/fit/mcap.hpp>
#include <pomp/infer/fit/mif2.hpp>
#include <pomp/infer/fit/search.hpp>
#include <pomp/infer/forecast/ensemble.hpp>
#include <pomp/infer/forecast/forecast.hpp>
#include <pomp/infer/maximum/fit.hpp>
#include <pomp/infer/objective/likelihood.hpp>
#include <pomp/infer/objective/logmeanexp.hpp>
#include <pomp/infer/places/blocks.hpp>
#include <pomp/infer/places/panel_inference.hpp>
#include <pomp/pomp.hpp>

#ifndef POMP_COMPILED
#include <pomp/infer/bayes/drivers.hpp>
#include <pomp/infer/check/drivers.hpp>
#include <pomp/infer/drivers.hpp>
#include <pomp/infer/maximum/drivers.hpp>
#include <pomp/infer/places/drivers.hpp>
#endif
