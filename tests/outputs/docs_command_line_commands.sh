same "$(wc -l <sims.csv)" $((21 * 53 + 1))
same "$(lines sims.svg)" 21
same "$(wc -l <summary.csv)" $((53 * 6 + 1))
has bands.svg "Quantiles of 2000 simulations"
same "$(wc -l <town.csv)" 731
