// The definitions of the commands, for every front.
#pragma once

#include <pomp/commands/catalog.hpp>
