// The definitions of `check` and `describe`.
#pragma once

#include <pomp/infer/check/check_impl.hpp>
#include <pomp/infer/check/describe_impl.hpp>
