[[ $(wc -l <submission.csv) == $((1 + 2 * 4 * 23)) ]] || fail "the submission lacks rows"
[[ $(wc -l <scores.csv) == 9 ]] || fail "not every target was scored"
grep -q '^06,2023-12-30,filtered,Rt,' rt.csv || fail "there is no Rt"
# The backtest must beat the baseline clearly.
sed -nE 's/.*over 136 targets, the score is ([0-9.]+).*/\1/p' stderr | awk '{ ok = $1 < 0.8 } END { exit !ok }' ||
  fail "the backtest does no better than a flat forecast"
