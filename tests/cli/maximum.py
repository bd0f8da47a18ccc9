"""The command `fit`: closed forms, what it says of its result, its refusals and its checkpoint."""
import math
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402


def fall(counts, level):
    """Of the Poisson log likelihood, from its top."""
    total = sum(counts)
    return total * math.log(total / len(counts) / level) - total + len(counts) * level


COUNTS = {"A": [9, 14, 11, 6], "B": [40, 31, 37, 44]}
series = write("series.csv", ["time", "cases"], [*enumerate(COUNTS["A"], 1), [5, "NA"]])
panel = write("panel.csv", ["place", "time", "cases"],
              [[place, t, y] for place, counts in COUNTS.items() for t, y in enumerate(counts, 1)])
level = ["counts", "level", "fit", "--seed", 1]

# The mean is the estimate, for a series, for units apart and for units together.
alone = run(*level, "--data", series, "--estimate", "level", "--intervals", "--strict", "--plot", "profile.svg")
apart = run(*level, "--data", panel, "--by", "place", "--specific", "level", "--intervals", "--strict")
shared = run(*level, "--data", panel, "--by", "place", "--estimate", "level", "--intervals", "--strict")
for found, where, counts in [(alone, {}, COUNTS["A"]), (apart, {"place": "B"}, COUNTS["B"]),
                             (shared, {"place": "B"}, COUNTS["A"] + COUNTS["B"])]:
    assert fall(counts, found.column("level", **where)[0]) < 1e-6
    for end in ("level.lower", "level.upper"):
        assert abs(fall(counts, found.column(end, **where)[0]) - 1.9207) < 0.02
assert "95% interval" in Path("profile.svg").read_text()

# R's pomp has this maximum of the ODE, and the table serves as parameters.
ode = ["--process", "ode", "--set", "mu_IR=2", "--set", "eta=0.6", "--seed", 1]
run("sir", "fit", *ode, "--estimate", "Beta", "--estimate", "rho", "--estimate", "k", "--intervals", "--out", "ode.csv")
again = run("sir", "pfilter", *ode, "--params", "ode.csv", "--particles", 1, "--strict")
assert abs(again.column("loglik")[0] + 102.56270) < 1e-4 and abs(again.column("Beta")[0] - 3.980039) < 1e-4

# Without a case, the level is at its edge and its interval is open there.
zeros = write("zeros.csv", ["time", "cases"], [[1, 0], [2, 0]])
edge = run(*level, "--data", zeros, "--estimate", "level", "--intervals")
assert "edge of the range: level = 0" in edge.said and edge.column("level.lower") == [0]
assert abs(edge.column("level.upper")[0] - 1.9207 / 2) < 0.02

# A fit that begins out there comes back, for its interval and for other data.
Path("edge.csv").write_text(edge.out)
again = run(*level, "--data", zeros, "--params", "edge.csv", "--estimate", "level", "--intervals", "--strict")
assert abs(again.column("level.upper")[0] - 1.9207 / 2) < 0.02

# The model refuses a negative decay, which rising counts call for.
rising = write("rising.csv", ["time", "cases"], [[1, 5], [2, 9], [3, 20]])
assert "against a wall" in run(*level, "--data", rising, "--estimate", "level", "--estimate", "decay").said

# A box for one unit does not keep the others from being estimated.
boxed = run(*level, "--data", panel, "--by", "place", "--specific", "level", "--box", "level[A]=1:5")
assert fall(COUNTS["B"], boxed.column("level", place="B")[0]) < 1e-6

tested = write("tested.csv", ["time", "cases", "tested"], [[1, 5, 5], [2, 7, 7]])
assert "hardly depends on level" in run("counts", "tested", "fit", "--data", tested, "--estimate", "level").warnings[0]

for words, why in [([], "nothing to estimate"), (["--estimate", "lvl"], "lvl"),
                   (["--box", "level=-1:5"], "narrow the box"), (["--box", "level=5:1"], "in order"),
                   (["--estimate", "level", "--effort", "hard"], "quick, normal, thorough")]:
    assert why in run(*level, "--data", series, *words, status=2).said
assert "--box rho=LO:HI" in run("sir", "fit", "--set", "rho=1", "--estimate", "rho", status=2).said
sets = write("sets.csv", ["level", "decay"], [[5, 0], [9, 0.1]])
assert "differ in decay" in run(*level, "--data", series, "--params", sets, "--estimate", "level", status=2).said

# From the program's own parameters, at which the outbreak dies out. R's pomp reaches -104.36.
consett = ["fit", "--set", "mu_IR=2", "--estimate", "Beta", "--estimate", "rho", "--estimate", "eta"]
whole = run("sir", *consett, "--seed", 1, "--threads", 2, "--checkpoint", "whole.checkpoint", "--plot", "traces.svg")
assert abs(whole.column("loglik")[0] + 104.36) < 0.35 and not whole.warnings and "ridge" in whole.said
assert "log likelihood" in Path("traces.svg").read_text()

# A run that is killed goes on to the same bytes, under the seed of its checkpoint and on other threads.
saved = Path("cut.csv.checkpoint")
with subprocess.Popen([Path(sys.argv[1], "sir"), *consett, "--seed", "1", "--threads", "1", "--out", "cut.csv"]) as cut:
    while cut.poll() is None and not (saved.exists() and saved.read_text().count("\n") > 2):
        time.sleep(0.01)
    cut.kill()
assert not Path("cut.csv").exists()
with saved.open("a") as file:
    file.write("12345,half a li")
run("sir", *consett, "--out", "cut.csv")
assert Path("cut.csv").read_text() == whole.out and not saved.exists()

# A whole checkpoint leaves nothing to measure. One of another fit is refused, and kept.
kept = Path("whole.checkpoint").read_text()
assert run("sir", *consett, "--checkpoint", "whole.checkpoint").out == whole.out
for other in (["--set", "k=5"], ["--process", "poisson"], ["--to", 40], ["--seed", 2]):
    assert "move or delete" in run("sir", *consett, *other, "--checkpoint", "whole.checkpoint", status=2).said
by_hand = run("sir", "mif2", "--rw-sd", "rho=0.02", "--checkpoint", "whole.checkpoint", status=2)
assert "whole.checkpoint" in by_hand.said
assert Path("whole.checkpoint").read_text() == kept
Path("damaged.checkpoint").write_text(kept[:-30] + "7" + kept[-30:])
assert "is damaged" in run("sir", *consett, "--checkpoint", "damaged.checkpoint", status=2).said
