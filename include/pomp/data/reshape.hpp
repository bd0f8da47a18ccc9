// The public header for pomp::reshape, whose code is in reshape/.
#pragma once

#include <pomp/reshape/reshape_options.hpp>

#ifndef POMP_COMPILED
#include <pomp/reshape/drivers.hpp>
#endif
