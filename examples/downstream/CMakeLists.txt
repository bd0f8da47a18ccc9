# A project that uses pomp. Copy this folder anywhere, then configure it in one of two ways:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=<where pomp is installed>
#   cmake -S . -B build -DPOMP_GIT_URL=<pomp's repository>

cmake_minimum_required(VERSION 3.21...3.31)
project(downstream LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(POMP_GIT_URL "" CACHE STRING "Fetch pomp from here instead of using an installed copy")
set(POMP_GIT_TAG HEAD CACHE STRING "The branch, tag or commit to fetch")

if(POMP_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pomp GIT_REPOSITORY "${POMP_GIT_URL}" GIT_TAG "${POMP_GIT_TAG}")
  FetchContent_MakeAvailable(pomp)
else()
  find_package(pomp 0.2 REQUIRED)
endif()

add_executable(downstream downstream.cpp)
# pomp::compiled rebuilds an edited model fastest. pomp::native is header-only, and pomp::pomp runs on other processors.
set(POMP_TARGET pomp::compiled CACHE STRING "The target to link")
target_link_libraries(downstream PRIVATE ${POMP_TARGET})
target_compile_definitions(downstream PRIVATE CONSETT_CSV="${pomp_DATA_DIR}/Measles_Consett_1948.csv")
