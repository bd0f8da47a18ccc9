// The definitions of `fit`.
#pragma once

#include <pomp/infer/maximum/fit_impl.hpp>
