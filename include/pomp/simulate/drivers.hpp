// Gathers the definitions of the drivers that <pomp/pomp.hpp> declares.
#pragma once

#include <pomp/data/covariate_binding.hpp>
#include <pomp/data/csv.hpp>
#include <pomp/data/matrix_file.hpp>
#include <pomp/data/table_impl.hpp>
#include <pomp/data/time_grid.hpp>
#include <pomp/engine/bound_model_impl.hpp>
#include <pomp/engine/events_impl.hpp>
#include <pomp/engine/extras_impl.hpp>
#include <pomp/engine/streams_impl.hpp>
#include <pomp/model/parameter_rows.hpp>
#include <pomp/simulate/pomp_impl.hpp>
#include <pomp/simulate/simulations_impl.hpp>
#include <pomp/simulate/summary_impl.hpp>
