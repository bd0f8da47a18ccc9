# Each .cpp here is a program of the same name.

pomp_require(pomp::cli "CLI11 for its examples" libcli11-dev POMP_BUILD_EXAMPLES)

# These need a command; tests/cli runs them.
set(command_line_programs sir seir measles coupled flu)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  pomp_add_program(${name} "${source}")
  if(NOT name IN_LIST command_line_programs)
    pomp_add_program_test(example_${name} ${name})
  endif()
endforeach()

if(TARGET pomp::mpi)
  file(CONFIGURE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/under_mpi.cpp" CONTENT "#include <pomp/cli/mpi.hpp>\n")
  add_library(under_mpi OBJECT "${CMAKE_CURRENT_BINARY_DIR}/under_mpi.cpp")
  target_link_libraries(under_mpi PRIVATE pomp::mpi)
  foreach(name IN LISTS command_line_programs)
    target_link_libraries(${name} PRIVATE under_mpi)
  endforeach()
endif()
