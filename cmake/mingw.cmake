# Cross-compiles for Windows and runs the tests under Wine. On Debian: g++-mingw-w64-x86-64-posix, libz-mingw-w64-dev,
# wine and wine64.
#   cmake -S . -B build-windows --toolchain cmake/mingw.cmake

set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_CXX_COMPILER x86_64-w64-mingw32-g++-posix)
set(CMAKE_FIND_ROOT_PATH /usr/x86_64-w64-mingw32)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_CROSSCOMPILING_EMULATOR bash "${CMAKE_CURRENT_LIST_DIR}/wine.sh")

set(POMP_ARCH_FLAGS -march=native CACHE STRING "Processor flags of pomp::native; empty for none")
set(POMP_MPI OFF CACHE BOOL "Offer pomp::mpi, if MPI is installed")
set(POMP_HOST_HEADERS /usr/include CACHE PATH "Where a cross build finds its header-only dependencies")
