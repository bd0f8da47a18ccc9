# How the project's own examples and tests are compiled and run. None of this reaches a project that uses pomp.

option(POMP_WERROR "Treat warnings as errors" OFF)
option(POMP_HEADER_ONLY "Build every example and test header-only, rather than on pomp::compiled" OFF)
set(POMP_SANITIZE "" CACHE STRING "Sanitizers: address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# Users see the headers as system headers. Here their warnings must show.
if(CMAKE_VERSION VERSION_LESS 3.25)
  set_target_properties(pomp::pomp PROPERTIES IMPORTED_NO_SYSTEM ON)
else()
  set_target_properties(pomp::pomp PROPERTIES SYSTEM OFF)
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wconversion $<$<BOOL:${POMP_WERROR}>:-Werror>)
# MPI's old C++ bindings are unused, and do not compile cleanly.
add_compile_definitions(OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_compile_options(pomp_compiled PRIVATE -Wall -Wextra -Wpedantic -Wconversion $<$<BOOL:${POMP_WERROR}>:-Werror>)
if(POMP_SANITIZE)
  target_compile_options(pomp_compiled PRIVATE -fsanitize=${POMP_SANITIZE} -fno-sanitize-recover=all -g1 -UNDEBUG)
  add_compile_options(-fsanitize=${POMP_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1 -UNDEBUG)
  add_link_options(-fsanitize=${POMP_SANITIZE})
endif()

function(pomp_require target what apt_package option)
  if(NOT TARGET ${target})
    pomp_missing_message(text "${what}" ${apt_package})
    message(FATAL_ERROR "${text}Or configure with -D${option}=OFF.")
  endif()
endfunction()

add_compile_definitions(POMP_DATA_DIR="${pomp_DATA_DIR}")

function(pomp_add_header_only_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE pomp::native $<TARGET_NAME_IF_EXISTS:pomp::cli>)
endfunction()

# Programs share one precompiled header, which this target makes.
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/empty.cpp" CONTENT "")
add_library(pomp_header OBJECT EXCLUDE_FROM_ALL "${PROJECT_BINARY_DIR}/empty.cpp")
target_link_libraries(pomp_header PRIVATE pomp::compiled)

function(pomp_add_program name)
  if(POMP_HEADER_ONLY)
    pomp_add_header_only_program(${name} ${ARGN})
  else()
    add_executable(${name} ${ARGN})
    target_link_libraries(${name} PRIVATE pomp::compiled)
    set_target_properties(${name} PROPERTIES PRECOMPILE_HEADERS_REUSE_FROM pomp_header)
  endif()
endfunction()

# A test that runs in a fresh folder of its own. Exit status 77 means skipped. What the docs and examples leave
# there is checked too.
function(pomp_add_test name)
  if(name MATCHES "^(docs|example)_")
    list(PREPEND ARGN bash "${PROJECT_SOURCE_DIR}/tests/support/checked.sh" ${name})
  endif()
  add_test(NAME ${name} COMMAND bash "${PROJECT_SOURCE_DIR}/tests/support/in_scratch.sh"
    "${PROJECT_BINARY_DIR}" ${name} ${ARGN})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

function(pomp_add_program_test name target)
  pomp_add_test(${name} ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:${target}> ${ARGN})
endfunction()

# Builds a program and runs it on two MPI ranks of this machine; without MPI, reports the test as skipped.
function(pomp_add_mpi_test name source)
  if(NOT TARGET pomp::mpi OR NOT MPIEXEC_EXECUTABLE)
    pomp_add_test(${name} bash -c "echo 'needs MPI: sudo apt-get install libopenmpi-dev openmpi-bin' && exit 77")
    return()
  endif()
  pomp_add_program(${name} "${source}")
  target_link_libraries(${name} PRIVATE pomp::mpi)
  pomp_add_test(${name} "${MPIEXEC_EXECUTABLE}" -n 2 $<TARGET_FILE:${name}> ${ARGN})
  pomp_allow_ranks(${name})
endfunction()

function(pomp_allow_ranks name)
  # Settings of Open MPI 4 and 5, which other implementations ignore: allow root and few cores; stay off the network.
  set(environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
    OMPI_MCA_plm=isolated OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
    OMPI_MCA_oob_tcp_if_include=127.0.0.0/8
    ASAN_OPTIONS=detect_leaks=0)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" PROCESSORS 2 TIMEOUT 600)
endfunction()
