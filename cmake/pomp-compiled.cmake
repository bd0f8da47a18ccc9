# pomp::compiled: what does not depend on the model, built once from the same headers. It is built in the project that
# links it, so it suits that machine's processor and compiler, and not at all unless something links it.

function(pomp_define_compiled)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/pomp-compiled")
  set(parts reshape simulate infer infer/maximum infer/bayes infer/check infer/places plot commands)
  if(TARGET pomp::cli)
    list(APPEND parts cli)
  endif()
  foreach(part IN LISTS parts)
    file(CONFIGURE OUTPUT "${folder}/${part}.cpp" CONTENT "#include <pomp/${part}/drivers.hpp>\n")
  endforeach()
  file(CONFIGURE OUTPUT "${folder}/samplers.cpp"
    CONTENT "#define POMP_DEFINES_INSTANCES\n#include <pomp/random/instances.hpp>\n")
  list(TRANSFORM parts REPLACE ".+" "${folder}/\\0.cpp")

  add_library(pomp_compiled STATIC EXCLUDE_FROM_ALL ${parts} "${folder}/samplers.cpp")
  add_library(pomp::compiled ALIAS pomp_compiled)
  target_link_libraries(pomp_compiled PUBLIC pomp::native PRIVATE $<TARGET_NAME_IF_EXISTS:pomp::cli>)
  target_compile_definitions(pomp_compiled PUBLIC POMP_COMPILED PRIVATE POMP_BUILDING_LIBRARY)
  if(WIN32)
    target_compile_definitions(pomp_compiled PRIVATE POMP_NO_WEAK_SYMBOLS)
  endif()
  if(NOT POMP_SANITIZE)
    # Fast in a debug build too.
    target_compile_options(pomp_compiled PRIVATE -O2)
    # No time is spent in these, and they compile sooner so.
    set_source_files_properties("${folder}/plot.cpp" "${folder}/cli.cpp" PROPERTIES COMPILE_OPTIONS -O1)
  endif()
  target_precompile_headers(pomp_compiled INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:<pomp/cli/cli.hpp$<ANGLE-R>>")
  # g++ 12 forgets, in a precompiled header, that base/intrinsics.hpp turns off its false warnings about AVX-512.
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(pomp_compiled INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
  endif()
  set_target_properties(pomp_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON EXPORT_COMPILE_COMMANDS OFF)
endfunction()
