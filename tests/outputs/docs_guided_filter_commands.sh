# The figure that the page states.
near "$(greatest guided.csv loglik)" -127.94 0.15
