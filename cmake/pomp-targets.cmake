# Defines the pomp:: targets. The source tree and the installed package both use this file, so dependencies and the
# processor are always those of the machine that compiles, not of the one that made the package.

include("${CMAKE_CURRENT_LIST_DIR}/pomp-dependencies.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/pomp-compiled.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/pomp-bindings.cmake")

function(pomp_define_native)
  # Every Apple processor has all that the library uses, and a build may be for both kinds of Mac.
  if(CMAKE_CROSSCOMPILING OR (APPLE AND (CMAKE_SYSTEM_PROCESSOR STREQUAL "arm64" OR CMAKE_OSX_ARCHITECTURES)))
    set(native "")
  elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm|ARM|ppc|powerpc)")
    set(native -mcpu=native)
  else()
    set(native -march=native)
  endif()
  if(NOT DEFINED POMP_ARCH_FLAGS)
    set(POMP_ARCH_FLAGS "${native}" CACHE STRING "Processor flags of pomp::native; empty for none")
  endif()
  separate_arguments(flags NATIVE_COMMAND "${POMP_ARCH_FLAGS}")
  add_library(pomp::native INTERFACE IMPORTED GLOBAL)
  target_link_libraries(pomp::native INTERFACE pomp::pomp)
  # Fused multiply-adds chosen by the compiler would make seeded results depend on the processor.
  list(APPEND flags -ffp-contract=off)
  target_compile_options(pomp::native INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# Windows and macOS fix the size of a program's stack when it is linked. Memory is taken only as it is used.
function(pomp_suit_system)
  set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
  set(stack 0x4000000)
  if(WIN32)
    target_link_options(pomp::pomp INTERFACE "$<${is_program}:LINKER:--stack,${stack}>")
    # A model's file can have more sections than the older form of an object file holds.
    target_compile_options(pomp::pomp INTERFACE "$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wa,-mbig-obj>")
  elseif(APPLE)
    target_link_options(pomp::pomp INTERFACE "$<${is_program}:LINKER:-stack_size,${stack}>")
  endif()
  set(THREADS_PREFER_PTHREAD_FLAG ON)
  find_package(Threads REQUIRED)
  target_link_libraries(pomp::pomp INTERFACE ${CMAKE_THREAD_LIBS_INIT} $<$<BOOL:${WIN32}>:pthread>)
endfunction()

# Sets `error` to a message if a required dependency is missing, and to nothing otherwise.
function(pomp_define_targets include_dir error)
  set(${error} "" PARENT_SCOPE)
  if(TARGET pomp::pomp)
    return()
  endif()

  if(MSVC)
    set(${error} "pomp does not build with MSVC: use g++ of MinGW-w64, which Rtools and MSYS2 have" PARENT_SCOPE)
    return()
  endif()

  set(packages Eigen3 fmt xsimd)
  set(targets Eigen3::Eigen fmt::fmt-header-only xsimd)
  set(headers Eigen/Core fmt/format.h xsimd/xsimd.hpp)
  set(apt_packages libeigen3-dev libfmt-dev libxsimd-dev)
  set(absent "")
  set(to_install "")
  foreach(package target header apt IN ZIP_LISTS packages targets headers apt_packages)
    if(NOT TARGET pomp::_${package})
      pomp_find_headers(${package} ${target} ${header})
    endif()
    if(NOT TARGET pomp::_${package})
      list(APPEND absent ${package})
      list(APPEND to_install ${apt})
    endif()
  endforeach()
  if(absent)
    list(JOIN absent ", " absent)
    list(JOIN to_install " " to_install)
    pomp_missing_message(text "${absent}" "${to_install}")
    set(${error} "${text}" PARENT_SCOPE)
    return()
  endif()

  add_library(pomp::pomp INTERFACE IMPORTED GLOBAL)
  target_include_directories(pomp::pomp INTERFACE "${include_dir}")
  target_compile_features(pomp::pomp INTERFACE cxx_std_20)
  # Eigen otherwise aligns by the processor flags, and files built with different ones crash in the code they share.
  target_compile_definitions(pomp::pomp INTERFACE FMT_HEADER_ONLY=1
    EIGEN_MAX_ALIGN_BYTES=64 EIGEN_MAX_STATIC_ALIGN_BYTES=64)
  target_link_libraries(pomp::pomp INTERFACE pomp::_Eigen3 pomp::_fmt pomp::_xsimd)
  pomp_suit_system()

  # Without OpenMP the library starts threads of its own.
  if(POMP_OPENMP OR NOT DEFINED POMP_OPENMP)
    find_package(OpenMP QUIET COMPONENTS CXX)
    if(TARGET OpenMP::OpenMP_CXX)
      target_link_libraries(pomp::pomp INTERFACE OpenMP::OpenMP_CXX)
    endif()
  endif()

  if(POMP_ZLIB OR NOT DEFINED POMP_ZLIB)
    find_package(ZLIB QUIET)
    # A cross compiler without a root of its own would find the zlib of the machine that it runs on.
    if(TARGET ZLIB::ZLIB AND (CMAKE_FIND_ROOT_PATH OR NOT CMAKE_CROSSCOMPILING))
      target_link_libraries(pomp::pomp INTERFACE ZLIB::ZLIB)
      target_compile_definitions(pomp::pomp INTERFACE POMP_ZLIB)
    endif()
  endif()

  pomp_define_native()

  pomp_find_headers(CLI11 CLI11::CLI11 CLI/CLI.hpp)
  if(TARGET pomp::_CLI11)
    add_library(pomp::cli INTERFACE IMPORTED GLOBAL)
    target_link_libraries(pomp::cli INTERFACE pomp::pomp pomp::_CLI11)
  endif()

  pomp_define_compiled()

  if(POMP_MPI OR NOT DEFINED POMP_MPI)
    find_package(MPI QUIET COMPONENTS CXX)
    # FindMPI makes its target even when it finds nothing.
    if(MPI_CXX_FOUND)
      add_library(pomp::mpi INTERFACE IMPORTED GLOBAL)
      target_link_libraries(pomp::mpi INTERFACE pomp::pomp MPI::MPI_CXX)
    endif()
  endif()
endfunction()
