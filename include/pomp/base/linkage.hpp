// POMP_DRIVER marks a driver: a function that does not depend on the model, and so can be compiled
// once.
//
// The headers that a model's file needs only declare the drivers. Each public header then includes
// their definitions, unless POMP_COMPILED says that a library has them.
#pragma once

#ifdef POMP_BUILDING_LIBRARY
#define POMP_DRIVER [[gnu::weak]]
#else
#define POMP_DRIVER inline
#endif
