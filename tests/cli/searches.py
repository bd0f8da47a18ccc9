"""Searches that lose ground, checkpoints that hold nothing, and the remedies of a fit's warnings."""
import math
import sys
from pathlib import Path

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

FALL = [1400, 1200, 800, 600]
STEADY = [1010, 990, 1020, 980]
LOST = "the search ended at"


def series(name, counts):
    return ["--data", write(name, ["time", "cases"], enumerate(counts, 1))]


def panel(name, **units):
    rows = [(unit, time, count) for unit, counts in units.items() for time, count in enumerate(counts, 1)]
    return ["--data", write(name, ["place", "time", "cases"], rows), "--by", "place"]


def exact(counts, level):
    return sum(count * math.log(level) - level - math.lgamma(count + 1) for count in counts)


def level(command, *words, seed=1, status=0):
    return run("counts", "level", command, *words, "--seed", seed, status=status)


def lost(result):
    return [line for line in result.warnings if LOST in line]


fall = series("fall.csv", FALL)
steady = series("steady.csv", STEADY)
top = ["--set", "level=1000", "--particles", 100, "--iterations", 15]

# The mean is the best level, but a level that walks follows the counts down. Remedy of lost_ground.
for reps in (1, 4):
    (warning,) = level("mif2", *fall, *top, "--rw-sd", "level=0.02", "--reps", reps).warnings
    assert f"below the {exact(FALL, 1000):.6g} of its start" in warning and "a tenth as large" in warning, warning
mended = level("mif2", *fall, *top, "--rw-sd", "level=0.002", "--reps", 1, "--strict")
assert mended.column("loglik")[0] > exact(FALL, 1000) - 5

# The start that was better need not be the one that ends best, and a resumed search says the same.
starts = ["--params", write("starts.csv", ["level"], [[500], [1000]]), "--checkpoint", "two.checkpoint"]
for _ in range(2):
    assert "of start 2" in lost(level("mif2", *fall, *top[2:], *starts, "--rw-sd", "level=0.02", "--reps", 1))[0]
points = level("profile", *fall, *top, "--rw-sd", "level=0.02", "--over", "decay=0:0.3:2", "--reps", 1)
assert "at decay = 0, " in lost(points)[0], points.said

# Tell gains far more than Orrin loses.
places = panel("places.csv", Tell=[2 * count for count in STEADY], Orrin=FALL)
apart = level("mif2", *places, *top, "--specific", "level", "--rw-sd", "level=0.02", "--reps", 1)
assert sum(apart.column("loglik")) > exact([2 * count for count in STEADY], 1000) + exact(FALL, 1000)
assert "place Orrin: " + LOST in lost(apart)[0], apart.said
# A unit may lose by a parameter that it shares.
places = panel("shared.csv", Tell=[3 * count // 2 for count in STEADY], Orrin=STEADY)
level("mif2", *places, *top, "--rw-sd", "level=0.02", "--reps", 1, "--strict")
for seed in range(1, 4):
    level("mif2", *steady, *top, "--rw-sd", "level=0.02", "--reps", 1, "--strict", seed=seed)

# A checkpoint that holds nothing blocks no other run, of either kind. One that holds a result does.
small = [*steady, "--set", "level=1000", "--particles", 10, "--checkpoint", "kept"]
runs = [["mif2", *small, "--rw-sd", "level=0.002", "--iterations", 1, "--reps", 1],
        ["pmcmc", *small, "--prior", "level=uniform:900:1100", "--iterations", 10, "--warmup", 10, "--chains", 1]]
kept = Path("kept")
for first in runs:
    kept.unlink(missing_ok=True)
    level(*first)
    whole = kept.read_text()
    header = "".join(whole.splitlines(keepends=True)[:2])
    for second in runs:
        kept.write_text(whole)
        level(*second, seed=2, status=2)
        assert kept.read_text() == whole
        kept.write_text(header + "1,")
        level(*second, seed=2)
        assert "seed 2" in kept.read_text()

# A unit's name may hold a line break.
named = ["mif2", *panel("named.csv", **{"a\nb": STEADY, "c": STEADY}), *top[:4], "--specific", "level",
         "--rw-sd", "level=0.002", "--iterations", 1, "--reps", 1, "--checkpoint", "named.checkpoint"]
fresh = level(*named)
resumed = level(*named)
assert "reusing 1 of 1" in resumed.said and resumed.out == fresh.out
# Remedy of reused_checkpoint.
Path("named.checkpoint").unlink()
assert "reusing" not in level(*named).said

quick = ["--particles", 100, "--iterations", 1, "--reps", 1]
# Remedy of wide_steps.
assert "use about 0.02" in level("mif2", *steady, *top[:2], *quick, "--rw-sd", "level=1").said
level("mif2", *steady, *top[:2], *quick, "--rw-sd", "level=0.02", "--strict")

# Remedy of invalid_starts. Remedy of box_outside_range.
boxed = ["mif2", *steady, *quick, "--rw-sd", "level=0.02", "--starts", 4, "--box"]
assert "such starts cannot run" in level(*boxed, "level=-1000:1000").said
assert "narrow the box" in level(*boxed, "level=-0.001:1000").said
level(*boxed, "level=1:1000", "--strict")

# Remedy of slice_for_profile.
curve = ["profile", *steady, *top[:2], *quick, "--over", "decay=-0.03:0.03:10"]
assert "this is a slice" in level(*curve).said
assert "this is a slice" not in level(*curve, "--rw-sd", "level=0.002").said

# Remedy of zero_likelihood. Remedy of noisy_likelihood.
weeks = ["--data", write("weeks.csv", ["week", "reports"], enumerate([1, 3, 5, 2], 1)), "--seed", 1]
outbreak = [*weeks, "--set", "N=30", "--set", "eta=0.6", "--set", "Beta=5"]
assert "try other parameters" in run("sir", "pfilter", *outbreak, "--particles", 200, "--set", "rho=0").said
run("sir", "pfilter", *outbreak, "--particles", 200, "--set", "rho=0.5", "--strict")
hidden = ["counts", "hidden", "pfilter", *series("far.csv", [2]), "--seed", 1, "--particles"]
assert "has a standard error of" in run(*hidden, 2).said
run(*hidden, 2000, "--strict")

# Remedy of broken_run.
sets = ["--params", write("rates.csv", ["mu_IR"], [[1], [20]]), "--process", "binomial"]
search = ["sir", "mif2", *outbreak, *sets, *quick, "--rw-sd", "rho=0.02"]
assert "mend that" in run(*search).said
assert "mend that" not in run(*search, "--dt", 0.04).said
# Starts that all broke off leave nothing to keep, so their checkpoint lets the settings change.
search = ["sir", "mif2", *outbreak, *sets[2:], *quick, "--rw-sd", "rho=0.02", "--checkpoint", "broken"]
assert "use dt <=" in run(*search, "--set", "mu_IR=20", status=1).said
run(*search, "--set", "mu_IR=1")

# Remedy of failed_replicates.
events = ["sir", "simulate", *outbreak, "--nsim", 20, "--process", "gillespie", "--keep-going", "--max-events"]
assert "replicates failed" in run(*events, 3).said
run(*events, 1000, "--strict")


def profile_without_a_peak():
    tens = write("tens.csv", ["time", "cases"], [[t, 10] for t in range(1, 9)])
    match = ["counts", "level", "match", "--data", tens, "--estimate", "decay", "--over"]
    assert "no confidence interval" in run(*match, "level=2:5:7").warnings[0]
    # Remedy of no_interval.
    assert not run(*match, "level=4:18:15").warnings


profile_without_a_peak()


def parameters_that_are_replaced():
    tens = write("tens.csv", ["time", "cases"], [[t, 10] for t in range(1, 9)])
    start = write("start.csv", ["level"], [[7]])
    match = ["counts", "level", "match", "--data", tens, "--estimate", "level", "--params", start]
    # Remedy of replaced_params.
    assert not run(*match, "--out", "other.csv").warnings
    assert "--out replaces the parameters" in run(*match, "--out", start).warnings[0]
    assert Path("start.csv.old").read_text() == "level\n7\n"


parameters_that_are_replaced()


def values_without_their_input():
    given, blank = (write(f"{name}.csv", ["time", "cases", "tested"],
                          [[1, 3, 3], [2, 4, 4], [3, value, "NA"], [4, 5, 5], [5, 6, 6]])
                    for name, value in (("given", 500), ("blank", "NA")))
    check = ["counts", "tested", "check", "--nsim", 50, "--particles", 50, "--seed", 1, "--data"]
    found = run(*check, given)
    assert found.column("value", check="mean of cases") == [4.5] and "is left out" in found.said
    assert found.out == run(*check, blank).out
    abc = ["counts", "tested", "abc", "--prior", "level=uniform:1:20", "--draws", 20, "--simulations", 1000,
           "--tolerance", 1, "--seed", 1]
    found = run(*abc, "--data", given)
    assert set(found.column("distance")) == {0} and found.out == run(*abc, "--data", blank).out


values_without_their_input()


def loss_agrees_with_the_table():
    found = run("sir", "mif2", "--set", "Beta=3.56", "--set", "eta=0.289", "--set", "rho=0.056", "--rw-sd", "Beta=0.5",
                "--rw-sd", "rho=0.5", "--rw-sd", "eta=0.5", "--cooling", 1, "--iterations", 2, "--particles", 200,
                "--reps", 3, "--seed", 1)
    assert f"log likelihood of {found.column('loglik')[0]:.6g}," in lost(found)[0], found.said


loss_agrees_with_the_table()


def intervals_on_stairs():
    for days in (3, 14, 200):
        counts = [10] * days
        inside = [n for n in range(1, 30) if exact(counts, n) > exact(counts, 10) - 1.92]
        fit = run("counts", "rounded", "match", *series("tens.csv", counts), "--estimate", "level", "--strict")
        assert abs(fit.column("level.lower")[0] - (inside[0] - 0.5)) < 0.02, fit.out
        assert abs(fit.column("level.upper")[0] - (inside[-1] + 0.5)) < 0.02, fit.out
    # One count cannot fix two parameters, with stairs or without.
    ridge = run("counts", "rounded", "match", *series("one.csv", [100]), "--set", "level=100",
                "--estimate", "level", "--estimate", "decay")
    assert "flat in some direction" in ridge.said, ridge.out


intervals_on_stairs()


def narrow_modes():
    # The modes at -2 and 2 are equal, and each has an sd of 1 / sqrt(8 * scale).
    for scale in (1000, 10 ** 7):
        draws = run("counts", "squared", "pmcmc", *series("fours.csv", [4 * scale] * 2), "--set", f"level={scale}",
                    "--prior", "decay=uniform:-10:10", "--particles", 1, "--iterations", 1000, "--warmup", 250,
                    "--seed", 1, "--strict").column("decay")
        assert abs(sum(draw > 0 for draw in draws) / len(draws) - 0.5) < 0.05
        assert abs(sum((abs(draw) - 2) ** 2 for draw in draws) / len(draws) * 8 * scale - 1) < 0.15


narrow_modes()
