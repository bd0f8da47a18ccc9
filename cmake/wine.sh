#!/usr/bin/env bash
# Usage: wine.sh PROGRAM.exe [ARGUMENT...]   Runs a program that mingw.cmake built, with the compiler's own DLLs.
set -euo pipefail

compiler=x86_64-w64-mingw32-g++-posix
runtime=$(dirname "$($compiler -print-libgcc-file-name)")
export WINEPATH="$runtime;/usr/x86_64-w64-mingw32/lib" WINEDEBUG=${WINEDEBUG:--all} LC_ALL=C.UTF-8
# Neither .NET nor a browser is needed, and Wine would ask to fetch them. A crash must end the run, and not wait.
export WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe,winedbg.exe=d"
# Debian's `wine` is a script that complains if the 32-bit half is missing.
wine=/usr/lib/wine/wine64
[[ -x $wine ]] || wine=wine
exec "$wine" "$@"
