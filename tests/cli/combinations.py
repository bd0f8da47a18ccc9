"""Every cell of the manual's table of what combines with what is true."""
import sys
from pathlib import Path

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

series = write("series.csv", ["time", "cases"], [[1, 9], [2, 11], [3, 10], [4, 8]])
panel = write("panel.csv", ["place", "time", "cases"], [[place, t, 8 + t] for place in "AB" for t in (1, 2, 3)])
sets = write("sets.csv", ["level"], [[9], [11]])
stream = write("stream.csv", ["time", "cases"], [[1, "NA"], [2, 4], [3, "NA"], [4, 1]])
tested = write("tested.csv", ["time", "cases", "tested"], [[1, 5, 5], [2, 7, 7], [3, "NA", 4]])
weeks = write("weeks.csv", ["time", "reports"], [[1, 0], [2, 1], [3, 0]])

drawn = run("coupled", "simulate", "--seed", 1).rows[:3]
observed = [name for name in drawn[0] if name == "time" or name.startswith("cases")]
towns = write("towns.csv", observed, [[row[name] for name in observed] for row in drawn])
people = [f"{name}_{town}" for name in ("pop", "birthrate") for town in range(1, 5)]
census = write("census.csv", ["time", *people], [[year, *[4e4] * 4, *[700] * 4] for year in (1900, 2100)])

# For each column: the program, what follows the command, a parameter and values of it.
sir = ["--data", weeks, "--set", "Beta=4", "--set", "mu_IR=2"]
FEATURES = {
    "Panel": (["counts", "level"], ["--data", panel, "--by", "place"], "level", (5, 20)),
    "Blocks": (["coupled"], ["--data", towns, "--covariates", census, "--block-size", 2], "mu", (0.01, 0.03)),
    "Several sets": (["counts", "level"], ["--data", series, "--params", sets], "level", (5, 20)),
    "Gillespie": (["sir"], [*sir, "--process", "gillespie"], "rho", (0.2, 0.8)),
    "ODE": (["sir"], [*sir, "--process", "ode"], "rho", (0.2, 0.8)),
    "Events and streams": (["counts", "culled"], ["--data", stream], "level", (5, 20)),
    "Inputs": (["counts", "tested"], ["--data", tested], "level", (5, 20)),
}


def flags_of(command, given, name, low, high):
    inputs = ["--future", tested] if tested in given else []
    small = ["--particles", 20, "--reps", 2]
    prior = ["--prior", f"{name}=uniform:{low}:{high}"]
    # A profile is over one number, so an array is profiled by an element.
    scalar = "mu_1" if name == "mu" else name
    return {
        "simulate": [],
        "describe": [],
        "pfilter": small,
        "pfilter --filter guided": [*small, "--filter", "guided"],
        "pfilter --states": [*small, "--states", "states.csv"],
        "fit": ["--estimate", name, "--effort", "quick"],
        "mif2": [*small, "--iterations", 1, "--rw-sd", f"{name}=0.02"],
        "profile": [*small, "--iterations", 1, "--over", f"{scalar}={low}:{high}:2"],
        "match": ["--estimate", name],
        "pmcmc": [*prior, "--particles", 20, "--chains", 1, "--iterations", 10, "--warmup", 0],
        "abc": [*prior, "--draws", 10, "--simulations", 1],
        "forecast": ["--horizon", 1, "--particles", 20, "--nsim", 2],
        "backtest": ["--origins", 1 if inputs else 2, "--horizon", 1 if inputs else 2, *inputs,
                     "--particles", 20, "--nsim", 20],
        "check": [*small, "--nsim", 20],
    }[command]


page = Path(sys.argv[2], "docs/choosing.md").read_text().split("## What combines with what")[1].split("\n## ")[0]
header, _, *rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in page.splitlines() if "|" in line]
assert header[1:] == list(FEATURES) and len(rows) == 14
for command, *cells in rows:
    for (program, given, name, ends), cell in zip(FEATURES.values(), cells):
        status = {"yes": 0, "no": 2}[cell]
        flags = flags_of(command, given, name, *ends)
        result = run(*program, command.split()[0], *given, *flags, "--seed", 1, status=status)
        assert bool(result.rows) == (cell == "yes"), (command, given)
