// Includes Eigen's core from wherever it is installed.
#pragma once

#include <pomp/base/intrinsics.hpp>

// Distributions install Eigen under eigen3/. Looking there too spares a plain compiler line one
// flag.
#if __has_include(<Eigen/Core>)
#include <Eigen/Core>
#elif __has_include(<eigen3/Eigen/Core>)
#include <eigen3/Eigen/Core>
#else
#error "pomp needs Eigen. On Debian: sudo apt-get install libeigen3-dev"
#endif
