#pragma once

// The definitions behind <pomp/infer/infer.hpp>.
#include <pomp/infer/check/describe_impl.hpp>
#include <pomp/infer/filter/estimates_impl.hpp>
#include <pomp/infer/filter/forecast_impl.hpp>
#include <pomp/infer/filter/likelihood_impl.hpp>
#include <pomp/infer/filter/pfilter_impl.hpp>
#include <pomp/infer/fit/mcap_impl.hpp>
#include <pomp/infer/fit/mif2_impl.hpp>
#include <pomp/infer/fit/search_impl.hpp>
