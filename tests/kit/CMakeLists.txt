# The kit with which R and Python compile a model, with a small program in their place. run.sh uses it.

cmake_minimum_required(VERSION 3.21...3.31)
project(kit LANGUAGES CXX)

# As in the packages.
if(WIN32)
  set(POMP_OPENMP OFF CACHE BOOL "")
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a .lib)
  set(ZLIB_USE_STATIC_LIBS ON)
endif()

add_subdirectory(../.. pomp)
add_executable(host host.cpp)
pomp_add_kit(host model.cpp)
