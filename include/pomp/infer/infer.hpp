#pragma once

// Filters, fits, profiles and forecasts. MPI is apart, in <pomp/infer/mpi.hpp>.
#include <pomp/infer/forecast.hpp>
#include <pomp/infer/likelihood.hpp>
#include <pomp/infer/mcap.hpp>
#include <pomp/infer/mif2.hpp>
#include <pomp/infer/pfilter.hpp>
#include <pomp/infer/search.hpp>
