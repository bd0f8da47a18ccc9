# Cross-compiles for macOS with zig, which has Apple's C library and LLVM's libc++. Nothing can be run.
#   cmake -S . -B build-macos --toolchain cmake/zig.cmake -DPOMP_MAC=aarch64    (or x86_64)

set(POMP_MAC aarch64 CACHE STRING "The Mac's processor: aarch64 or x86_64")
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES POMP_MAC)
set(CMAKE_SYSTEM_NAME Darwin)
set(CMAKE_SYSTEM_PROCESSOR ${POMP_MAC})
set(CMAKE_CXX_COMPILER zig c++ -target ${POMP_MAC}-macos.13.3)
set(CMAKE_CXX_ARCHIVE_CREATE "zig ar qcs --format=darwin <TARGET> <OBJECTS>")
set(CMAKE_CXX_ARCHIVE_FINISH "")
set(CMAKE_INSTALL_NAME_TOOL false CACHE FILEPATH "Not needed, since nothing is installed")
set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)

set(POMP_OPENMP OFF CACHE BOOL "Apple's compiler has no OpenMP")
set(POMP_MPI OFF CACHE BOOL "Offer pomp::mpi, if MPI is installed")
set(POMP_HOST_HEADERS /usr/include CACHE PATH "Where a cross build finds its header-only dependencies")
