// The definitions behind <pomp/cli/cli.hpp>.
#pragma once

#include <pomp/cli/run.hpp>
