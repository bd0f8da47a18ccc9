#pragma once

#include <pomp/data/reshape_options.hpp>

#ifndef POMP_COMPILED
#include <pomp/data/drivers.hpp>
#endif
