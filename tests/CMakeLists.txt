# Sources are found by their folder, so a new test needs no change here.

option(POMP_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(POMP_TOWNS_DIR "" CACHE PATH "Folder of the twenty towns' measles data; without it, test_towns is skipped")
set(POMP_DSMTS_DIR "" CACHE PATH "Folder of the DSMTS results, as 00001.csv; without it, test_dsmts is skipped")
set(POMP_STUDIES_DIR "" CACHE PATH "Folder of published studies' data, as polio_data.csv, for benchmarks")

if(NOT POMP_HOST_HEADERS)
  find_package(Catch2 CONFIG QUIET)
endif()
if(NOT TARGET Catch2::Catch2)
  pomp_find_headers(Catch2 Catch2::Catch2 catch2/catch.hpp)
  if(TARGET pomp::_Catch2)
    add_library(Catch2::Catch2 ALIAS pomp::_Catch2)
  endif()
endif()
pomp_require(Catch2::Catch2 "Catch2 for its tests" catch2 POMP_BUILD_TESTS)
pomp_find_headers(boost_math Boost::math boost/math/distributions/binomial.hpp)
pomp_require(pomp::_boost_math "Boost.Math for its tests" libboost-math-dev POMP_BUILD_TESTS)

include_directories(. "${PROJECT_SOURCE_DIR}/examples")
add_compile_definitions(POMP_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}" POMP_TOWNS_DIR="${POMP_TOWNS_DIR}"
  POMP_DSMTS_DIR="${POMP_DSMTS_DIR}" POMP_STUDIES_DIR="${POMP_STUDIES_DIR}")
link_libraries(pomp::_boost_math)

# Any folder not named here is one Catch2 program.
set(special_folders support benchmarks fuzz compile_fail mpi programs kit)

# A file whose name ends in _posix or _linux is built only there.
if(WIN32)
  set(other_systems "posix|linux")
elseif(APPLE)
  set(other_systems linux)
else()
  set(other_systems none)
endif()

add_library(catch_main OBJECT support/main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
# MinGW's linker is slow on the many small functions that -O0 leaves.
target_compile_options(catch_main PRIVATE $<IF:$<BOOL:${WIN32}>,-O1,-O0>)

file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */*.cpp)
list(TRANSFORM sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders ${special_folders})
foreach(folder IN LISTS folders)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "without_flags")
  list(FILTER sources EXCLUDE REGEX "_(${other_systems})[.]cpp$")
  if(folder STREQUAL "platform")
    # So that it builds quickly for another system.
    pomp_add_header_only_program(test_${folder} ${sources})
  else()
    pomp_add_program(test_${folder} ${sources})
  endif()
  target_link_libraries(test_${folder} PRIVATE catch_main)
  string(TOUPPER "POMP_${folder}_DIR" data)
  if(DEFINED ${data} AND NOT IS_DIRECTORY "${${data}}")
    pomp_add_test(test_${folder} bash -c "echo '${data} names no folder' && exit 77")
  else()
    pomp_add_program_test(test_${folder} test_${folder})
  endif()
endforeach()

# Under a passive policy, a thread of LLVM's runtime that is falling asleep can miss a task which this test waits for.
set_tests_properties(test_machine PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=active)
set_property(TEST test_machine APPEND PROPERTY ENVIRONMENT
  "LSAN_OPTIONS=malloc_context_size=2:suppressions='${CMAKE_CURRENT_SOURCE_DIR}/machine/runtime_leaks.supp'")

# The same tests of threads, with the library's own in place of OpenMP's.
if(TARGET OpenMP::OpenMP_CXX)
  file(GLOB sources CONFIGURE_DEPENDS platform/loops*.cpp platform/pinned.cpp)
  list(FILTER sources EXCLUDE REGEX "_(${other_systems})[.]cpp$")
  pomp_add_header_only_program(test_pool ${sources})
  target_compile_options(test_pool PRIVATE -U_OPENMP)
  target_link_libraries(test_pool PRIVATE catch_main)
  pomp_add_program_test(test_pool test_pool)
endif()

# Files of one program that are built header-only, and without the processor's flags.
add_library(without_flags OBJECT compatibility/without_flags.cpp compatibility/eigen_without_flags.cpp)
target_link_libraries(without_flags PRIVATE pomp::pomp)
target_link_libraries(test_compatibility PRIVATE without_flags)

file(GLOB sources CONFIGURE_DEPENDS benchmarks/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  if(name STREQUAL "bench")
    pomp_add_program(${name} "${source}")
  else()
    pomp_add_header_only_program(${name} "${source}")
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
            "${CMAKE_CXX_COMPILER}" -std=c++20 $<$<NOT:$<BOOL:${POMP_HEADER_ONLY}>>:-DPOMP_COMPILED> "-I$<JOIN:${include_path},;-I>")
endforeach()

file(GLOB sources CONFIGURE_DEPENDS mpi/*.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  pomp_add_mpi_test(mpi_${name} "${source}")
endforeach()

pomp_add_mpi_test(compatibility_mpi compatibility/mpi/team.cpp)

if(POMP_BUILD_EXAMPLES AND NOT CMAKE_CROSSCOMPILING)
  # Small models for the scripts, which find them beside the examples.
  file(GLOB sources CONFIGURE_DEPENDS programs/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    pomp_add_program(${name} "${source}")
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/examples")
    target_compile_options(${name} PRIVATE -O1)
  endforeach()

  file(GLOB scripts CONFIGURE_DEPENDS cli/*.sh cli/*.py)
  foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    set(interpreter bash)
    if(script MATCHES "\\.py$")
      set(interpreter python3 -B)
    endif()
    pomp_add_test(cli_${name} ${interpreter} "${script}" "${PROJECT_BINARY_DIR}/examples" "${PROJECT_SOURCE_DIR}")
  endforeach()
  pomp_allow_ranks(cli_ranks)
endif()

if(POMP_BUILD_EXAMPLES)
  pomp_add_test(any_system python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/platform/any_system.py"
    ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:sir>)
endif()

if(POMP_FUZZ)
  if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    message(FATAL_ERROR "POMP_FUZZ needs clang. On Debian:\n  sudo apt-get install clang-16 libclang-rt-16-dev\n")
  endif()
  file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    pomp_add_header_only_program(fuzz_${name} "${source}")
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -g)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined)
    pomp_add_program_test(fuzz_${name} fuzz_${name} -seed=1 -max_total_time=10)
  endforeach()
endif()
