// The definitions of the filters, objectives, forecasts and fits.
#pragma once

#include <pomp/infer/filter/choose_filter.hpp>
#include <pomp/infer/filter/pfilter_impl.hpp>
#include <pomp/infer/fit/match_impl.hpp>
#include <pomp/infer/fit/mcap_impl.hpp>
#include <pomp/infer/fit/mif2_impl.hpp>
#include <pomp/infer/fit/search_impl.hpp>
#include <pomp/infer/forecast/ensemble_impl.hpp>
#include <pomp/infer/forecast/forecast_impl.hpp>
#include <pomp/infer/forecast/plan_impl.hpp>
#include <pomp/infer/objective/estimates_impl.hpp>
#include <pomp/infer/objective/filter_objective.hpp>
#include <pomp/infer/objective/likelihood_impl.hpp>
#include <pomp/infer/objective/replicates_impl.hpp>
