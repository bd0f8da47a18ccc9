#!/usr/bin/env bash
# Usage: name-missing-tools.sh SYSTEM   (as `uname -s` gives it)
# Where there is no apt, fails if a tool is missing, and says how to install it. CMake fetches the libraries.
set -euo pipefail

missing=
for tool in cmake git; do
  command -v $tool >/dev/null || missing="$missing $tool"
done
# A Mac has a c++ that only offers to install the real one.
c++ --version >/dev/null 2>&1 || missing="$missing c++"
[[ -n $missing ]] || exit 0

echo "These are missing:$missing" >&2
case $1 in
  Darwin) echo "Run: xcode-select --install && brew install cmake" ;;
  MINGW* | MSYS* | UCRT*)
    echo "In MSYS2's UCRT64 shell, run: pacman -S git mingw-w64-ucrt-x86_64-{gcc,cmake,ninja,zlib,python}"
    echo "In Rtools' shell, run: pacman -S git && export PATH=/x86_64-w64-mingw32.static.posix/bin:\$PATH"
    ;;
  *) echo "Install git, CMake 3.21 and a C++20 compiler" ;;
esac >&2
exit 1
