"""Measles in Consett: from a likelihood to a fit, and to an interval for the share of cases that is reported.

It asks the questions of King and Ionides' lessons on iterated filtering and profiles.
"""

import pandas as pd

import pompcpp

consett = pd.read_csv(pompcpp.example_file("Measles_Consett_1948.csv"))
sir = pompcpp.load_model("sir").bind(data=consett, params={"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06}, seed=1948)

# How good is the guess, and which weeks does it find hard?
guess = sir.pfilter(keep=True)
print(pompcpp.loglik(guess))
pompcpp.plot(guess).savefig("filter.png")

# A search near it, which then goes on with smaller steps.
near = sir.mif2(rw_sd={"Beta": 0.02, "rho": 0.02, "eta": 0.02}, ivp="eta", starts=4)
near = sir.mif2(resume=near, iterations=50)
pompcpp.plot(near).savefig("traces.png")

# A search from far and wide, with nothing to tune.
best = sir.fit(box={"Beta": (2, 80), "rho": (0.02, 0.9), "eta": (0.05, 1)})
print(pompcpp.summary(best), pompcpp.aic(best), sep="\n")
pompcpp.plot(sir.simulate(nsim=20, params=pompcpp.coef(best))).savefig("best.png")

# The profile over rho.
profile = sir.profile(params=pompcpp.coef(best), over={"rho": (0.045, 0.15, 12)}, rw_sd={"Beta": 0.02, "eta": 0.02},
                      ivp="eta", starts=2)
print(pompcpp.confint(profile))
pompcpp.plot(profile).savefig("profile.png")
