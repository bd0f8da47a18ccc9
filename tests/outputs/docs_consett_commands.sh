# The figures that the page states.
near "$(greatest sir.csv loglik)" -104.34 0.2
near "$(greatest seir.csv loglik)" -103.68 0.2
near "$(printed '^rho.* to (0[.][0-9]+)')" 0.17 0.015
same "$(lines sims.svg)" 41
same "$(wc -l <draws.csv)" 20001
same "$(grep ',doubt,' checks.csv | cut -d, -f1)" '"half the step"'
has posterior.svg ">prior<"
has checks.svg ">autoregressive benchmark<"
has forecast.svg ">median<"
