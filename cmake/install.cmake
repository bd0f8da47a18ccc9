# Install rules and the CPack archive. Every path is relative, so an installed tree can be moved.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir "${CMAKE_INSTALL_DATADIR}/cmake/pomp")
set(data_dir "${CMAKE_INSTALL_DATADIR}/pomp")
set(staging "${PROJECT_BINARY_DIR}/package")

configure_package_config_file(cmake/pomp-config.cmake.in "${staging}/pomp-config.cmake"
  INSTALL_DESTINATION "${config_dir}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR data_dir
  NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file("${staging}/pomp-config-version.cmake"
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY "${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig"
  OUTPUT_VARIABLE pc_to_prefix)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}"
  OUTPUT_VARIABLE prefix_to_include)
set(openmp_flags "")
if(POMP_OPENMP AND TARGET OpenMP::OpenMP_CXX)
  set(openmp_flags -fopenmp)
endif()
configure_file(cmake/pomp.pc.in "${staging}/pomp.pc" @ONLY)

install(DIRECTORY include/pomp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY data/ DESTINATION "${data_dir}")
install(DIRECTORY examples/models DESTINATION "${data_dir}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/pomp")
install(FILES "${staging}/pomp-config.cmake" "${staging}/pomp-config-version.cmake" cmake/pomp-targets.cmake
  cmake/pomp-dependencies.cmake cmake/pomp-compiled.cmake cmake/pomp-bindings.cmake cmake/compile-model.cmake
  cmake/model-text.cmake cmake/models.map DESTINATION "${config_dir}")
install(FILES "${staging}/pomp.pc" DESTINATION "${CMAKE_INSTALL_DATADIR}/pkgconfig")

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME "pomp-${PROJECT_VERSION}")
  set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/[.]git/" "^${PROJECT_SOURCE_DIR}/build")
  set(CPACK_VERBATIM_VARIABLES ON)
  # Nothing installed is compiled, so installing and packing need no build.
  set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
  set(CMAKE_SKIP_PACKAGE_ALL_DEPENDENCY ON)
  include(CPack)
endif()
