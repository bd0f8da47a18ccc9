# Sources are found by their folder, so a new test needs no change here.

option(POMP_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(POMP_TOWNS_DIR "" CACHE PATH "Folder of the twenty towns' measles data; without it, test_towns is skipped")

find_package(Catch2 CONFIG QUIET)
pomp_require(Catch2::Catch2 "Catch2 for its tests" catch2 POMP_BUILD_TESTS)
pomp_find_headers(boost_math Boost::math boost/math/distributions/binomial.hpp)
pomp_require(pomp::_boost_math "Boost.Math for its tests" libboost-math-dev POMP_BUILD_TESTS)

include_directories(. "${PROJECT_SOURCE_DIR}/examples")
add_compile_definitions(POMP_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}" POMP_TOWNS_DIR="${POMP_TOWNS_DIR}")
link_libraries(pomp::_boost_math)

# Any folder not named here is one Catch2 program.
set(special_folders support benchmarks fuzz compile_fail mpi)

add_library(catch_main OBJECT support/main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
target_compile_options(catch_main PRIVATE -O0)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */*.cpp)
list(TRANSFORM sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders ${special_folders})
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  pomp_add_program(test_${folder} ${sources})
  target_link_libraries(test_${folder} PRIVATE catch_main $<TARGET_NAME_IF_EXISTS:pomp::cli>)
  if(folder STREQUAL "towns" AND NOT IS_DIRECTORY "${POMP_TOWNS_DIR}")
    pomp_add_test(test_towns bash -c "echo 'POMP_TOWNS_DIR names no folder' && exit 77")
  else()
    pomp_add_program_test(test_${folder} test_${folder})
  endif()
endforeach()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(compatibility/without_flags.cpp compatibility/eigen_without_flags.cpp
    PROPERTIES COMPILE_OPTIONS -march=x86-64)
endif()

file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  pomp_add_program(${name} "${source}")
  target_link_libraries(${name} PRIVATE $<TARGET_NAME_IF_EXISTS:pomp::cli>)
  if(NOT name STREQUAL "bench")
    set_target_properties(${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endforeach()
if(TARGET baseline)
  target_link_libraries(baseline PRIVATE Rmath)  # Debian: r-mathlib
  target_compile_options(baseline PRIVATE -O3)
endif()

set(include_path "$<TARGET_PROPERTY:catch_main,INCLUDE_DIRECTORIES>;$<TARGET_PROPERTY:pomp::pomp,INTERFACE_INCLUDE_DIRECTORIES>")
file(GLOB sources CONFIGURE_DEPENDS compile_fail/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(NAME compile_fail_${name} COMMAND_EXPAND_LISTS
    COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/support/must_not_compile.sh" "${source}"
            "${CMAKE_CXX_COMPILER}" -std=c++20 "-I$<JOIN:${include_path},;-I>")
endforeach()

file(GLOB sources CONFIGURE_DEPENDS mpi/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  pomp_add_mpi_test(mpi_${name} "${source}")
endforeach()

if(POMP_BUILD_EXAMPLES AND NOT CMAKE_CROSSCOMPILING)
  file(GLOB scripts CONFIGURE_DEPENDS cli/*.sh)
  foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    pomp_add_test(cli_${name} bash "${script}" "${PROJECT_BINARY_DIR}/examples" "${PROJECT_SOURCE_DIR}")
  endforeach()
endif()

if(POMP_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    message(FATAL_ERROR "POMP_FUZZ needs clang. On Debian:\n  sudo apt-get install clang-16 libclang-rt-16-dev\n")
  endif()
  file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    pomp_add_program(fuzz_${name} "${source}")
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -g)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined)
    pomp_add_program_test(fuzz_${name} fuzz_${name} -seed=1 -max_total_time=10)
  endforeach()
endif()
