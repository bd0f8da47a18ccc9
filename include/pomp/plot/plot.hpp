#pragma once

// pomp::plot, for every kind of result.
#include <pomp/plot/fits.hpp>
#include <pomp/plot/lines.hpp>
#include <pomp/plot/simulations.hpp>
