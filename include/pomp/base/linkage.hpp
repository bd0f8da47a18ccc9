#pragma once

// A driver is a function that does not depend on the model. The headers that a model's file needs only declare the
// drivers, and each public header then includes their definitions, unless POMP_COMPILED says that a library has them.
#ifdef POMP_BUILDING_LIBRARY
#define POMP_DRIVER [[gnu::weak]]
#else
#define POMP_DRIVER inline
#endif
