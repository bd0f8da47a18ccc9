same "$(wc -l <endemic.csv)" $((8 * 100 * 6 + 1))
same "$(wc -l <sde.csv)" 6
# The printed density is that of a Poisson count.
near "$(printed '.*log density (-?[0-9.]+)')" "$(awk -v n="$(printed 'N = ([0-9]+)')" -v y="$(printed '.*count = ([0-9]+)')" \
  'BEGIN { d = y * log(n) - n; for (i = 2; i <= y; i++) d -= log(i); print d }')" 1e-4
