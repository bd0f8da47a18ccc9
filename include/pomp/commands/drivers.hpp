#pragma once

// The commands, for every front.
#include <pomp/commands/catalog.hpp>
