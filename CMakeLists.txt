cmake_minimum_required(VERSION 3.21...3.31)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  # Set before project(), which would choose -O3: that takes longer to compile.
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG" CACHE STRING "Compiler flags of a Release build")
endif()

file(STRINGS include/pomp/base/version.hpp version REGEX "version = ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(pomp VERSION ${version} LANGUAGES CXX
        DESCRIPTION "Simulation and inference for partially observed Markov processes")

option(POMP_OPENMP "Use OpenMP's threads if the compiler has them, rather than the library's own" ON)
option(POMP_MPI "Offer pomp::mpi, if MPI is installed" ON)
option(POMP_ZLIB "Read gzip files, if zlib is installed" ON)
option(POMP_INSTALL "Generate install rules" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL)
  # Before any target is made, so that all can share a precompiled header.
  set(CMAKE_CXX_STANDARD 20)
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
endif()

include(cmake/pomp-targets.cmake)
pomp_define_targets("${PROJECT_SOURCE_DIR}/include" missing)
if(missing)
  message(FATAL_ERROR "${missing}")
endif()
set(pomp_DATA_DIR "${PROJECT_SOURCE_DIR}/data" CACHE INTERNAL "Folder of the example data")
set(pomp_MODELS_DIR "${PROJECT_SOURCE_DIR}/examples/models" CACHE INTERNAL "Folder of the example models")

if(POMP_INSTALL)
  include(cmake/install.cmake)
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

option(POMP_BUILD_EXAMPLES "Build the examples" ON)
option(POMP_BUILD_TESTS "Build the tests, the benchmark and the code in the docs" ON)

include(cmake/own-code.cmake)
enable_testing()
if(POMP_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(POMP_BUILD_TESTS)
  add_subdirectory(tests)
  include(cmake/docs.cmake)
endif()
