# Cross-compiles for AArch64 and runs the tests under qemu. On Debian: g++-aarch64-linux-gnu and qemu-user.
#   cmake -S . -B build-aarch64 --toolchain cmake/aarch64.cmake

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu)

# The host's header-only dependencies serve as they are; its MPI library does not.
set(POMP_MPI OFF CACHE BOOL "Offer pomp::mpi, if MPI is installed")
