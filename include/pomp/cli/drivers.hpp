#pragma once

// The definitions behind <pomp/cli/cli.hpp>.
#include <pomp/cli/run.hpp>
