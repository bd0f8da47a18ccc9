"""A unit that --where chooses, that unit under --by, and that unit's own files agree, on generated tables.

A unit's random numbers follow from its name, so the model is an ODE, and under --by only what has no noise is compared.
"""
import datetime
import math
import random
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

FILTERS = ["--particles", 20, "--reps", 2]
WALK = ["--iterations", 1, "--rw-sd", "decay=0.001", *FILTERS]
PRIOR = ["--prior", "decay=uniform:0:1"]
# Each command has its flags, and the columns without noise if it takes --by.
FOR_MANY_SETS = {
    "simulate": ([], ["X", ".set"]),
    "pfilter": (FILTERS, ["level", "decay", "loglik"]),
    "forecast": (["--horizon", 2, "--nsim", 40, "--particles", 10], ["X"]),
    "mif2": ([*WALK, "--specific", "decay"], ["level"]),
    "profile": (["--over", "level=5:6:2", *FILTERS], []),
    "match": (["--estimate", "decay"], []),
}
FOR_ONE_SET = {
    "describe": ([], []),
    "check": ([*FILTERS, "--nsim", 50], []),
    "pmcmc": ([*PRIOR, "--specific", "decay", "--chains", 1, "--iterations", 10, "--warmup", 0, "--particles", 8],
              ["level"]),
    "abc": ([*PRIOR, "--probe", "mean", "--draws", 100, "--simulations", 500], []),
}


def make_tables(rng, case, units):
    """A header and each unit's rows, by flag. All units start together, since dated ones share time 0 under --by."""
    dated = case % 2 == 1
    sets = 1 if case % 5 == 0 else rng.randint(2, 4)

    def when(t):
        return (datetime.date(2024, 1, 8) + datetime.timedelta(t)).strftime("%m/%d/%Y") if dated else t

    def fact(name, number):
        return {".set": number, ".weight": rng.randint(1, 9), ".chain": 1, "loglik": rng.choice([-5, -7, -90])}[name]

    facts = [[], [".set"], [".weight", "loglik"], [".set", "loglik"], [".chain", "loglik"]][case % 5]
    # Each unit's dates run past the 12th, so that its own files prove their order.
    return sets, {
        "--data": (["time", "cases"], {
            u: [[when(t), rng.choice([rng.randint(1, 12)] * 5 + ["NA"]) if t > 3 else 9]
                for t in range(1, rng.randint(7, 10))] for u in units}),
        "--covariates": (["time", "size"], {u: [[when(t), rng.randint(5, 15)] for t in (-2, 3, 11)] for u in units}),
        "--params": (["level", "decay", *facts], {
            u: [[rng.randint(5, 15), rng.randint(1, 99) / 1000, *(fact(name, i + 1) for name in facts)]
                for i in range(sets)] for u in units}),
    }


def write_tables(rng, tables, unit):
    """The flags for files of all units, with their rows mixed, and those for the unit's own."""
    together, own = [], []
    for flag, (header, parts) in tables.items():
        keeps_order = flag == "--params" and ".set" not in header
        rows = [(i if keeps_order else 0, rng.random(), [u, *row]) for u in parts for i, row in enumerate(parts[u])]
        together += [flag, write(f"all{flag}.csv", ["place", *header], [row for _, _, row in sorted(rows)])]
        own += [flag, write(f"own{flag}.csv", header, parts[unit])]
    return together, own


def check(case):
    rng = random.Random(case)
    units = rng.sample(rng.choice([["Orrin", "Tell, North", "a=b", "Varn"], ["1001", "1003", "17"]]), 3)
    unit = rng.choice(units)
    sets, tables = make_tables(rng, case, units)
    together, own = write_tables(rng, tables, unit)
    where = ["--where", "place=" + unit]
    if case % 3 == 2:
        where = [word for u in units if u != unit for word in ("--where", "place!=" + u)]

    commands = {"data": ([], ["cases"]), **FOR_MANY_SETS, **(FOR_ONE_SET if sets == 1 else {})}
    for command, (flags, exact) in commands.items():
        def result(files, *choice):
            words = files[:4] if command == "data" else [*files, "--seed", 1]
            return run("counts", "sized", command, *flags, *words, *choice)

        alone = result(own)
        assert alone.rows and result(together, *where).out == alone.out, (case, command)
        if not exact:
            continue
        among = result(together, "--by", "place")
        for name in (name for name in exact if name in alone.rows[0]):
            ours, theirs = alone.column(name), among.column(name, place=unit)
            assert len(ours) == len(theirs), (case, command, name)
            assert all(a == b or math.isclose(a, b, rel_tol=1e-9) for a, b in zip(ours, theirs)), (case, command, name)


for number in range(10):
    check(number)
