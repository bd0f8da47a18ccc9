// The definitions behind <pomp/plot/plot.hpp>.
#pragma once

#include <pomp/plot/checks.hpp>
#include <pomp/plot/diagram.hpp>
#include <pomp/plot/filters.hpp>
#include <pomp/plot/fits.hpp>
#include <pomp/plot/forecasts.hpp>
#include <pomp/plot/lines.hpp>
#include <pomp/plot/places.hpp>
#include <pomp/plot/posterior.hpp>
#include <pomp/plot/simulations.hpp>
