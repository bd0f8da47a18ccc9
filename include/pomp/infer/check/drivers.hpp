#pragma once

// The definitions of the checks.
#include <pomp/infer/check/check_impl.hpp>
#include <pomp/infer/check/describe_impl.hpp>
