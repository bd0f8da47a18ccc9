// The definitions behind <pomp/data/reshape.hpp>.
#pragma once

#include <pomp/reshape/reshape_impl.hpp>
