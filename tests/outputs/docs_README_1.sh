same "$(wc -l <sims.csv)" $((20 * 53 + 1))
same "$(awk -F, 'NR > 1 { print $3 + $4 + $5 }' sims.csv | sort -u)" 38000
sir simulate --set Beta=15 --set eta=0.06 --nsim 20 --seed 1 --plot drawn.svg | cmp - sims.csv
cmp drawn.svg "$tests/../docs/consett.svg"
