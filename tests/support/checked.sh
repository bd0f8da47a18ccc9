#!/usr/bin/env bash
# Usage: checked.sh NAME COMMAND...
# Runs an example or a page's code, which must give no warning, and then tests/outputs/NAME.sh on what it left.
tests=$(cd "$(dirname "$0")/.." && pwd)
name=$1
shift
source "$tests/support/cli.sh" "$PWD/build/examples"

if [[ -e build/examples/sir.exe && $(uname -s) == Linux ]]; then
  sir() { bash "$tests/../cmake/wine.sh" build/examples/sir.exe "$@"; }
fi

"$@" >stdout 2>stderr || { status=$? && cat stdout stderr && exit $status; }
if grep '^warning: ' stderr; then fail "a sound run gave a warning"; fi

# printed PATTERN: the number that the pattern's one group matches in the output.
printed() { sed -nE "s/$1.*/\\1/p" stdout stderr | head -n 1; }
# greatest FILE COLUMN
greatest() { awk -F, -v name="$2" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) c = i; next } NR == 2 || $c > top { top = $c + 0 } END { print top }' "$1"; }
# lines FILE: how many faint lines of simulations a picture has, with the legend's.
lines() { grep -c 'stroke-width="1.2"' "$1"; }

source "$tests/outputs/$name.sh"
