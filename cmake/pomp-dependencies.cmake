# Finds the header-only dependencies, and fetches a pinned release of any that is missing.

option(POMP_FETCH "Fetch a missing header-only dependency with git" ON)

# Sets `result` to the folder of a pinned release's headers, or to nothing.
function(pomp_fetch_headers package result)
  # The repository, its tag and the folder of its headers.
  set(Eigen3 https://gitlab.com/libeigen/eigen.git 3.4.0 .)
  set(fmt https://github.com/fmtlib/fmt.git 9.1.0 include)
  set(xsimd https://github.com/xtensor-stack/xsimd.git 8.1.0 include)
  set(CLI11 https://github.com/CLIUtils/CLI11.git v2.1.2 include)
  set(pybind11 https://github.com/pybind/pybind11.git v2.13.6 include)
  set(Catch2 https://github.com/catchorg/Catch2.git v2.13.10 single_include)
  set(boost_math https://github.com/boostorg/math.git boost-1.81.0 include)
  set(pin ${${package}})
  list(POP_FRONT pin url tag headers)
  set(POMP_${package}_GIT_URL "${url}" CACHE STRING "Where to fetch ${package} from, if it is missing")
  mark_as_advanced(POMP_${package}_GIT_URL)
  set(url "${POMP_${package}_GIT_URL}")
  set(folder "${CMAKE_BINARY_DIR}/_deps/pomp-${package}-${tag}")
  set(${result} "" PARENT_SCOPE)

  if(NOT IS_DIRECTORY "${folder}")
    find_package(Git QUIET)
    if(NOT POMP_FETCH OR FETCHCONTENT_FULLY_DISCONNECTED OR NOT GIT_FOUND)
      return()
    endif()
    message(STATUS "pomp: ${package} is missing, so fetching ${tag} from ${url}; -DPOMP_FETCH=OFF forbids that")
    # Not FetchContent, whose failure ends the configuration: a dependency may be optional.
    file(REMOVE_RECURSE "${folder}.partial")
    execute_process(
      COMMAND "${CMAKE_COMMAND}" -E env GIT_TERMINAL_PROMPT=0
              "${GIT_EXECUTABLE}" clone --quiet --depth 1 --branch ${tag} -- "${url}" "${folder}.partial"
      RESULT_VARIABLE status ERROR_VARIABLE complaint TIMEOUT 300)
    if(NOT status EQUAL 0)
      message(STATUS "pomp: could not fetch ${package}: ${complaint}")
      return()
    endif()
    file(RENAME "${folder}.partial" "${folder}")
  endif()
  set(${result} "${folder}/${headers}" PARENT_SCOPE)
endfunction()

# A cross compiler must not see the C library of the machine that it runs on, which shares a folder with the
# header-only libraries. So it gets a folder of links to those alone.
function(pomp_link_host_headers header result)
  string(REGEX MATCH "^[^/]+" library "${header}")
  set(links "${CMAKE_BINARY_DIR}/host-headers")
  set(${result} "" PARENT_SCOPE)
  foreach(folder IN ITEMS "${POMP_HOST_HEADERS}" "${POMP_HOST_HEADERS}/eigen3")
    if(EXISTS "${folder}/${header}")
      file(MAKE_DIRECTORY "${links}")
      file(CREATE_LINK "${folder}/${library}" "${links}/${library}" SYMBOLIC)
      set(${result} "${links}" PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

# Defines pomp::_<package> for a header-only dependency, if its target, its CMake package or its header is found,
# or it can be fetched.
function(pomp_find_headers package target header)
  if(NOT TARGET ${target} AND NOT POMP_HOST_HEADERS)
    find_package(${package} CONFIG QUIET)
  endif()
  if(POMP_HOST_HEADERS)
    pomp_link_host_headers(${header} path)
  elseif(TARGET ${target})
    # Only the path is taken: Debian's xsimd target links a library, xtl, that does not exist.
    set(path "$<TARGET_PROPERTY:${target},INTERFACE_INCLUDE_DIRECTORIES>")
    get_target_property(imported ${target} IMPORTED)
    if(imported)
      get_target_property(path ${target} INTERFACE_INCLUDE_DIRECTORIES)
    endif()
  endif()
  if(NOT POMP_HOST_HEADERS AND (NOT TARGET ${target} OR NOT path))
    find_path(POMP_${package}_INCLUDE_DIR ${header} PATH_SUFFIXES eigen3)
    mark_as_advanced(POMP_${package}_INCLUDE_DIR)
    set(path "${POMP_${package}_INCLUDE_DIR}")
  endif()
  if(NOT path)
    pomp_fetch_headers(${package} path)
  endif()
  if(path)
    add_library(pomp::_${package} INTERFACE IMPORTED GLOBAL)
    set_target_properties(pomp::_${package} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${path}")
  endif()
endfunction()

function(pomp_missing_message result what apt_package)
  set(${result} "pomp needs ${what}. On Debian:\n  sudo apt-get install ${apt_package}\nOr let CMake fetch it, which needs git, a network and POMP_FETCH=ON.\n" PARENT_SCOPE)
endfunction()
