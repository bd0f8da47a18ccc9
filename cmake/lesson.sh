#!/usr/bin/env bash
# Usage: lesson.sh r|python [CMAKE_ARGUMENT...]
# Installs pomp under build/, and a copy of the example package against it, and runs that package's lesson.
set -euo pipefail
cd "$(dirname "$0")/.."

language=$1
shift
work=$PWD/build/$language
rm -rf "$work"/{pomp,project}
cmake -S . -B "$work/configured" -DPOMP_BUILD_TESTS=OFF -DPOMP_BUILD_EXAMPLES=OFF "$@" >/dev/null
cmake --install "$work/configured" --prefix "$work/pomp" >/dev/null
cp -r "examples/$language" "$work/project"
cd "$work"
export CMAKE_PREFIX_PATH=$work/pomp${CMAKE_PREFIX_PATH:+:$CMAKE_PREFIX_PATH}

echo "Building the package, which takes a few minutes. The lesson's pictures will be in $work"
if [[ $language == r ]]; then
  mkdir -p library
  R CMD INSTALL --library=library project
  echo "To use it: library(pompcpp, lib.loc = \"$work/library\")"
  R_LIBS=$work/library${R_LIBS:+:$R_LIBS} Rscript project/lesson.R
else
  # Debian's packages serve only its own Python.
  python=python3
  if /usr/bin/python3 -c 'import pandas' 2>/dev/null; then python=/usr/bin/python3; fi
  "$python" -m venv --system-site-packages venv
  python=$work/venv/bin/python
  [[ -d venv/bin ]] || python=$work/venv/Scripts/python
  "$python" -c 'import matplotlib' 2>/dev/null || "$python" -m pip install matplotlib
  # With setuptools at hand, nothing need be downloaded.
  isolation=
  if "$python" -c 'import wheel, setuptools.config.pyprojecttoml' 2>/dev/null; then isolation=--no-build-isolation; fi
  "$python" -m pip install $isolation ./project
  echo "To use it: $python"
  "$python" project/lesson.py
fi
