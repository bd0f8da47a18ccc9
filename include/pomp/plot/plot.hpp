#pragma once

// pomp::plot, for every kind of result.
#include <pomp/infer/infer.hpp>
#include <pomp/plot/results.hpp>

#ifndef POMP_COMPILED
#include <pomp/plot/drivers.hpp>
#endif
