// POMP_DRIVER marks a driver: a function that does not depend on the model, and so can be compiled
// once.
//
// The headers that a model's file needs only declare the drivers. Each public header then includes
// their definitions, unless POMP_COMPILED says that a library has them.
#pragma once

#ifdef POMP_BUILDING_LIBRARY
// Either form is kept in the library, and gives way to a copy from a file that is built
// header-only. The build says which the system's linker takes.
#ifdef POMP_NO_WEAK_SYMBOLS
#define POMP_DRIVER [[gnu::used]] inline
#else
#define POMP_DRIVER [[gnu::weak]]
#endif
#else
#define POMP_DRIVER inline
#endif
