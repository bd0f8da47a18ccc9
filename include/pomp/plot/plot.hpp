// The header that users include for pomp::plot, which draws every kind of result as SVG.
#pragma once

#include <pomp/infer/infer.hpp>
#include <pomp/plot/results.hpp>

#ifndef POMP_COMPILED
#include <pomp/plot/drivers.hpp>
#endif
