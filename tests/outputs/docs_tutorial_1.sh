same "$(printed 'highest weekly count: ([0-9]+)')" "$(grep -v data guess.csv >sims.csv && greatest sims.csv reports)"
same "$(lines guess.svg)" 21
near "$(greatest fits.csv loglik)" -104.36 0.35 # R's pomp
near "$(greatest fits.csv rho.upper)" 0.17 0.03
has profiles.svg "95% interval"
has forecast.svg "Quantiles of 2000 simulations"
