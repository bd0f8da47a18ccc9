# The compiled part of the package. It takes pomp from the repository that the environment's POMP_GIT_URL names, or else
# from the copy that a source archive has, or from the source tree that this folder is in, or else from where it is
# installed, which CMAKE_PREFIX_PATH may name.

cmake_minimum_required(VERSION 3.21...3.31)
project(pompcpp LANGUAGES CXX)

# On Windows the package must need no DLL of the compiler's, so it takes the library's own threads and a static zlib.
if(WIN32)
  set(POMP_OPENMP OFF CACHE BOOL "")
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a .lib)
  set(ZLIB_USE_STATIC_LIBS ON)
endif()

if(NOT "$ENV{POMP_GIT_URL}" STREQUAL "")
  include(FetchContent)
  FetchContent_Declare(pomp GIT_REPOSITORY "$ENV{POMP_GIT_URL}" GIT_TAG HEAD)
  FetchContent_MakeAvailable(pomp)
elseif(EXISTS "${PROJECT_SOURCE_DIR}/tools/pomp.tar.gz")
  file(ARCHIVE_EXTRACT INPUT "${PROJECT_SOURCE_DIR}/tools/pomp.tar.gz" DESTINATION "${PROJECT_BINARY_DIR}/pomp-source")
  add_subdirectory("${PROJECT_BINARY_DIR}/pomp-source" pomp)
elseif(EXISTS "${PROJECT_SOURCE_DIR}/../../cmake/pomp-bindings.cmake")
  add_subdirectory(../.. pomp)
else()
  find_package(pomp 0.3 REQUIRED)
endif()

pomp_add_bindings(r models.cpp)
