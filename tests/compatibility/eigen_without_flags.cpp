#include "mixed_eigen.hpp"

double eigen_total_without_flags() { return eigen_total(); }
