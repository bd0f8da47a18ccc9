# Helpers of the scripts in tests/cli, which get the folder of the built examples and the source folder.
set -euo pipefail
PATH=$1:$PATH

fail() {
  echo "line ${BASH_LINENO[-2]}: $*" >&2
  exit 1
}

same() { [[ $1 == "$2" ]] || fail "got '$1', expected '$2'"; }

near() { awk -v x="$1" -v y="$2" -v by="$3" 'BEGIN { exit !(x != "" && x - y <= by && y - x <= by) }' || fail "got $1, expected $2 within $3"; }

has() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(head -c 400 "$1")"; }

# ends_with STATUS TEXT COMMAND...: the command gives that status, and TEXT in one line of error.
ends_with() {
  local expected=$1 text=$2 status=0
  shift 2
  "$@" >stdout 2>stderr || status=$?
  [[ $status == "$expected" ]] || fail "status $status from: $* ($(cat stderr))"
  has stderr "$text"
  same "$(wc -l <stderr)" 1
}

# warns TEXT COMMAND...: the command succeeds with one warning, which --strict makes a refusal.
warns() {
  refused "$@" --strict
  ends_with 0 "$@"
  has stderr "warning: "
}

refused() {
  ends_with 2 "$@"
  [[ ! -s stdout ]] || fail "output from a refused run"
}
