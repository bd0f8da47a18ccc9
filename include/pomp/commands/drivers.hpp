// The definitions of the commands, for every front.
#pragma once

#include <pomp/commands/catalog.hpp>
#include <pomp/commands/scoring_impl.hpp>
