#pragma once

// The definitions of the filters and fits.
#include <pomp/infer/filter/ensemble_impl.hpp>
#include <pomp/infer/filter/estimates_impl.hpp>
#include <pomp/infer/filter/forecast_impl.hpp>
#include <pomp/infer/filter/likelihood_impl.hpp>
#include <pomp/infer/filter/pfilter_impl.hpp>
#include <pomp/infer/fit/match_impl.hpp>
#include <pomp/infer/fit/mcap_impl.hpp>
#include <pomp/infer/fit/mif2_impl.hpp>
#include <pomp/infer/fit/search_impl.hpp>
