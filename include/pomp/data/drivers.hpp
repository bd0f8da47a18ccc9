#pragma once

// The definitions behind <pomp/data/reshape.hpp>.
#include <pomp/data/reshape_impl.hpp>
