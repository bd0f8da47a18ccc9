"""A model's constants from files, a prior from its own file, and dates and lengths of time in flags."""
import math
import statistics
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

contacts = write("contacts.csv", ["age", "old", "young"], [["young", 2, 1], ["old", 4, 3]])
sizes = write("sizes.csv", ["age", "sizes"], [["young", 10], ["old", 100]])
start = ["given", "simulate", "--data", write("times.csv", ["time"], [[1]]), "--seed", 1]
given = [*start, "--constants", f"contacts={contacts}", "--constants", "extra=1000,2000"]
for more in (f"sizes={sizes}", sizes, "sizes=10,100"):
    found = run("agency", *given, "--constants", more)
    assert (found.column("X_1"), found.column("X_2")) == ([3210], [430])

assert "needs its constant sizes, which is a vector of 2" in run("agency", *given, status=2).said
too_long = run("agency", *given, "--constants", "sizes=1,2,3", status=2)
assert "must be a vector of 2, but is a vector of 3" in too_long.said
turned = write("turned.csv", ["age", "sizes"], [["old", 100], ["young", 10]])
assert "in different orders" in run("agency", *given, "--constants", turned, status=2).said
ages = write("ages.csv", ["time", "age", "cases"], [[1, "old", 400], [1, "young", 3000]])
assert "and the data have the same labels" in run("agency", "given", "data", *given[6:], "--constants", sizes, "--data",
                                                  ages, "--spread", "age", status=2).said
assert "is an input" in run("agency", *given, "--constants", sizes, "--out", contacts, status=2).said

# Under the prior exp(-start / 10), the counts 98 and 104 give a gamma of shape 203 and rate 2.1.
level = ["stream", "pmcmc", "--data", write("level.csv", ["time", "cases"], [[1, 98], [2, 104]]), "--seed", 1]
draws = run("agency", *level, "--estimate", "start", "--particles", 1).column("start")
assert abs(statistics.mean(draws) - 203 / 2.1) < 0.4 and abs(statistics.stdev(draws) - math.sqrt(203) / 2.1) < 0.3

dated = ["walk", "forecast", "--data", write("dated.csv", ["date", "cases"], [["2024-01-13", 1], ["2024-01-20", 2]]),
         "--nsim", 3, "--seed", 1]
assert run("agency", *dated, "--t0", "2023-12-30", "--horizon", "14days").out == run(
    "agency", *dated, "--t0", -1, "--horizon", 2).out
