#!/usr/bin/env bash
# Usage: must_not_compile.sh SOURCE COMPILER FLAGS...
# Passes if the compiler refuses SOURCE and prints the TEXT of its first line, "// expect: TEXT", in its own first ten.
# A line "// flags: ..." adds flags, and a line "// but builds" asks for a warning in place of a refusal.
set -euo pipefail

source_file=$1
shift
expected=$(sed -n '1s|^// expect: ||p' "$source_file")
if [[ -z $expected ]]; then
  echo "$source_file must start with '// expect: TEXT'"
  exit 1
fi
read -ra flags < <(sed -n 's|^// flags: ||p' "$source_file" && echo)
built=no wanted=no
if grep -qx '// but builds' "$source_file"; then wanted=yes; fi
if output=$(LC_ALL=C "$@" "${flags[@]}" -fsyntax-only "$source_file" 2>&1); then built=yes; fi
if [[ $built != "$wanted" ]]; then
  printf '%s\n\n%s compiled: %s\n' "$output" "$source_file" $built
  exit 1
fi
if [[ $(head -n 10 <<<"$output") != *"$expected"* ]]; then
  printf '%s\n\nThe compiler did not say, in its first ten lines: %s\n' "$output" "$expected"
  exit 1
fi
