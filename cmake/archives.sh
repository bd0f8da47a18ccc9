#!/usr/bin/env bash
# Makes source archives of the R and Python packages in build/archives. Each holds the library, so it installs anywhere.
set -euo pipefail
cd "$(dirname "$0")/.."

archives=$PWD/build/archives
rm -rf "$archives"
mkdir -p "$archives"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

for language in r python; do
  cp -r "examples/$language" "$work"
  mkdir -p "$work/$language/tools"
  # Packed, since R's tools would leave out its folder named check.
  tar -czf "$work/$language/tools/pomp.tar.gz" CMakeLists.txt LICENSE cmake data include examples/models
done

python=python3
if /usr/bin/python3 -c 'import setuptools' 2>/dev/null; then python=/usr/bin/python3; fi
(cd "$work/python" && "$python" -c "from setuptools import build_meta; build_meta.build_sdist('$archives')" >/dev/null)
# This installs the package once, to run its vignette.
(cd "$archives" && R CMD build --no-manual "$work/r")
ls "$archives"/*.tar.gz
