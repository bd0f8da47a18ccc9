#!/usr/bin/env bash
set -euo pipefail

usage() {
  cat <<'TEXT'
Usage: cmake/quickstart.sh run|test|r|python|archives [CMAKE_ARGUMENT...]

  run    install what is missing, build `sir`, and simulate the Consett measles outbreak 20 times
  test   install what is missing, build everything, and run the tests
  r      install what is missing, build the R package into build/r/library, and run its lesson
  python install what is missing, build the Python package into build/python/venv, and run its lesson
  archives install what is missing, and make source archives of both packages in build/archives

All build in build/. CMAKE_BUILD_PARALLEL_LEVEL sets the number of compilers run at once.
TEXT
}

packages=(g++ git cmake ninja-build libeigen3-dev libfmt-dev libxsimd-dev libcli11-dev zlib1g-dev)
mode=${1:-}
case $mode in
  run) build_tests=OFF ;;
  test)
    build_tests=ON
    packages+=(catch2 libboost-math-dev libopenmpi-dev openmpi-bin python3)
    ;;
  r) packages+=(make r-base-dev r-cran-cpp11 r-cran-ggplot2) ;;
  python) packages+=(make pybind11-dev python3-{dev,venv,pip,setuptools,wheel,pandas,matplotlib}) ;;
  archives) packages+=(make r-base-dev r-cran-{cpp11,knitr} python3-setuptools) ;;
  -h | --help)
    usage
    exit 0
    ;;
  *)
    usage >&2
    exit 2
    ;;
esac
shift

cd "$(dirname "$0")/.."
case $(uname -s) in
  Linux) bash cmake/apt-install.sh "${packages[@]}" || echo "Continuing: CMake fetches the libraries that are missing." >&2 ;;
  *) bash cmake/name-missing-tools.sh "$(uname -s)" ;;
esac

if [[ $mode == r || $mode == python ]]; then exec bash cmake/lesson.sh "$mode" "$@"; fi
if [[ $mode == archives ]]; then exec bash cmake/archives.sh; fi

# An existing build folder keeps its generator.
if [[ ! -f build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
  export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
elif [[ ! -f build/CMakeCache.txt && -n ${MSYSTEM:-} ]]; then
  # In the shell of Rtools or MSYS2, CMake would look for Visual Studio.
  export CMAKE_GENERATOR=${CMAKE_GENERATOR:-MSYS Makefiles}
fi
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}
cmake -S . -B build -DPOMP_BUILD_EXAMPLES=ON -DPOMP_BUILD_TESTS=$build_tests "$@"

if [[ $mode == run ]]; then
  cmake --build build --parallel "$jobs" --target sir
  build/examples/sir simulate --set Beta=15 --set eta=0.06 --nsim 20 --seed 1 --include-data \
    --out build/consett.csv --plot build/consett.svg
  echo "Wrote $PWD/build/consett.csv and $PWD/build/consett.svg"
else
  cmake --build build --parallel "$jobs"
  # Tests run side by side, so an idle thread must give up its core rather than spin.
  OMP_WAIT_POLICY=passive ctest --test-dir build --parallel "$jobs" --output-on-failure --no-tests=error
fi
