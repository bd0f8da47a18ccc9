"""Measles in Consett, 1948: simulate two models, and fit one.

It follows the course of King and Ionides' lesson on stochastic dynamic models. The pictures go into the working folder.
"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import pompcpp

consett = pd.read_csv(pompcpp.example_file("Measles_Consett_1948.csv"))
sir = pompcpp.load_model("sir").bind(data=consett, seed=1948)
print(sir)


def draw(model: pompcpp.Model, params: Any, title: str, file: str) -> None:
    """Twenty outbreaks that the model could have made, under the one that happened."""
    runs = model.simulate(params=params, nsim=20, arrays=True)
    picture = Figure(figsize=(7, 4), layout="tight")
    axes = picture.subplots()
    axes.plot(runs["week"], runs["reports"], color="steelblue", alpha=0.5, linewidth=1)
    axes.plot(consett["week"], consett["cases"], color="black", linewidth=2, label="Data")
    axes.set(title=title, xlabel="Week of 1948", ylabel="Reported cases")
    axes.legend()
    picture.savefig(file, dpi=110)


# One case infects Beta / mu_IR * eta = 0.45 others at first, so the infection dies out.
draw(sir, {"Beta": 7.5, "eta": 0.03}, "SIR with too few susceptibles", "first-guess.png")
# At 1.8 others it often takes off.
draw(sir, {"Beta": 15, "eta": 0.06}, "SIR with an outbreak", "outbreak.png")
# A latent period delays the peak.
seir = pompcpp.load_model("seir").bind(data=consett, seed=1948)
draw(seir, {"Beta": 30, "mu_EI": 1.5, "mu_IR": 2, "eta": 0.1, "rho": 0.25, "k": 4}, "SEIR", "seir.png")

# The likelihood judges better than the eye. Find its top, with recovery held at half a week.
guess = {"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06}
fits = sir.fit(params=guess, estimate=["Beta", "rho", "eta"], plot=True)
print(fits)
pompcpp.figure(fits).save("traces.svg")
draw(sir, fits.head(1), "SIR at the best fit", "fit.png")

start = sir.pfilter(params=guess, particles=20000)
print(f"Log likelihood at Beta = 4, mu_IR = 2, eta = 0.6, rho = 0.06: {start['loglik'][0]:.2f}")
