#!/usr/bin/env bash
# Usage: in_scratch.sh BUILD_DIR NAME COMMAND...
# Runs COMMAND in a fresh BUILD_DIR/scratch/NAME, laid out as the docs assume: the data and build/examples.
set -euo pipefail

build=${1:?}
scratch=$build/scratch/${2:?}
shift 2
consett=$(cd "$(dirname "$0")/../../data" && pwd)/Measles_Consett_1948.csv

rm -rf "$scratch"
mkdir -p "$scratch/data" "$scratch/build"
cp "$consett" "$scratch"
cp -r "$(dirname "$consett")/." "$scratch/data"
ln -s "$build/examples" "$scratch/build/examples"
cd "$scratch"
exec "$@"
