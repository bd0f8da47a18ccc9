near "$(greatest fit.csv loglik)" -104.36 0.35 # R's pomp
has fit.svg "The starts of a fit"
same "$(wc -l <fitted.csv)" $((20 * 53 + 1))
