#!/usr/bin/env bash
# Usage: must_not_compile.sh SOURCE COMPILER FLAGS...
# Passes if the compiler refuses SOURCE and prints the TEXT of its first line, "// expect: TEXT".
set -euo pipefail

source_file=$1
shift
expected=$(sed -n '1s|^// expect: ||p' "$source_file")
if [[ -z $expected ]]; then
  echo "$source_file must start with '// expect: TEXT'"
  exit 1
fi
if output=$(LC_ALL=C "$@" -fsyntax-only "$source_file" 2>&1); then
  echo "$source_file compiled, but must not"
  exit 1
fi
if [[ $output != *"$expected"* ]]; then
  printf '%s\n\nThe compiler did not say: %s\n' "$output" "$expected"
  exit 1
fi
