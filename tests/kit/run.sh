#!/usr/bin/env bash
# Usage: run.sh BUILD_DIR [CMAKE_ARGUMENT...]
# Under Wine: installs the kit, compiles a model with it as compile_model does, and runs that from a host program.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
work=$(realpath "$1")/kit
shift

cmake -S "$here" -B "$work" -G Ninja "$@" >/dev/null
cmake --build "$work"
cmake --install "$work" --prefix "$work/installed" >/dev/null
cd "$work"
POMP_CACHE=$work/cache cmake -DCODE="$here/model.cpp" -DOUTPUT=library -P installed/kit/compile-model.cmake
host() { bash "$here/../../cmake/wine.sh" host.exe "$@"; }

printf 'time\n1\n2\n' >times.csv
for library in installed/kit/pomp_models.dll "$(cat library)"; do
  host "$library" simulate --data times.csv --nsim 100 --seed 1 | tail -n 1 | grep -q ',42$'
  # An error must cross from the library to its host.
  { host "$library" simulate --data times.csv --set start=-1 2>&1 || true; } | grep -q '^error: .*N'
done
echo "a model that the kit compiled ran in its host"
