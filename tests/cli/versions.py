"""Data as they were known: revisions, completeness, nowcasts, and that nothing after an origin reaches its forecast."""
import datetime
import random
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402


def day(week):
    return str(datetime.date(2024, 1, 6) + datetime.timedelta(weeks=week))


def standing(rows, as_of):
    """By place and date, the last value of the versions up to as_of."""
    return {(place, date): value for version, place, date, value in sorted(rows) if version <= as_of}


# Sparse or whole versions, in any order, give what a plain file of that day gives.
rng = random.Random(1)
header = ["as_of", "place", "date", "cases"]
for trial in range(6):
    rows = [[day(v), place, day(t), rng.randrange(100)] for v in range(3, 8) for place in ("01", "02")
            for t in range(v + 1) if v == 3 or t == v or trial % 2 or rng.random() < 0.3]
    rng.shuffle(rows)
    write("versions.csv", header, rows)
    as_of = day(rng.randrange(3, 8))
    known = standing(rows, as_of)
    write("plain.csv", header[1:], [[*key, value] for key, value in known.items()])
    for choice in (["--by", "place"], ["--where", "place=2"], ["--sum", "--column", "cases=cases"]):
        ours = run("agency", "walk", "data", "--data", "versions.csv", "--versions", "as_of", "--as-of", as_of, *choice)
        plain = run("agency", "walk", "data", "--data", "plain.csv", *choice)
        assert sorted(ours.out.splitlines()) == sorted(plain.out.splitlines()), choice
assert "its first version is 2024-01-27" in run("agency", "walk", "data", "--data", "versions.csv", "--versions",
                                                "as_of", "--as-of", day(0), status=2).said
assert "did you mean 'as_of'" in run("agency", "walk", "data", "--data", "versions.csv", "--versions", "asof",
                                     status=2).said

# A line list's version is the day of its report, and a week without a report yet has none.
write("cases.csv", ["onset", "reported"], [[day(0), day(0)], [day(0), day(1)], [day(1), day(1)], [day(0), day(3)]])
counted = run("agency", "walk", "data", "--data", "cases.csv", "--line-list", "onset", "--every", "day", "--versions",
              "reported", "--as-of", day(2)).column("cases")
assert counted == [2, *[0] * 6, 1, *[0] * 7]

# Half of a count is in at once, four fifths after a week, and all after two. So the shares are those.
shares = [0.5, 0.8]
slow = write("slow.csv", ["as_of", "date", "cases"],
             [[day(v), day(t), 100 * (shares + [1] * 9)[v - t]] for v in range(9) for t in range(v + 1)])
versions = ["--data", slow, "--versions", "as_of"]
learnt = run("agency", "stream", "data", *versions).column("reported")
assert all(abs(a - b) < 1e-12 for a, b in zip(learnt, [1] * 7 + [0.8, 0.5]))
assert run("agency", "stream", "data", *versions, "--as-of", day(0)).column("reported") == [1]
assert "learns from past revisions" in run("agency", "stream", "data", "--data", "plain.csv", "--by", "place",
                                           "--completeness", "reported", status=2).said


def revised(name, when=day, places="A", skipped=()):
    return write(name, ["as_of", "place", "date", "cases"],
                 [[when(v), place, day(t), 100 * (shares + [1] * 9)[v - t]] for v in range(9) for place in places
                  for t in range(v + 1) if (place, v) not in skipped])


# They stay so if the last release is a day early, if a place misses it, or if the window is short.
early = revised("early.csv", lambda v: day(v + (3 if v == 8 else 4) / 7))
missed = revised("missed.csv", places="AB", skipped=[("B", 8)])
for more in (["--data", early], ["--data", missed, "--where", "place=B"], ["--data", slow, "--from", day(7)]):
    learnt = run("agency", "stream", "data", "--versions", "as_of", *more).column("reported")
    assert [round(share, 9) for share in learnt[-2:]] == [0.8, 0.5], more

# Counts that are still coming in are no truth, and neither are those over other intervals.
back = ["stream", "backtest", *versions, "--origins", day(5), "--horizon", 3, "--particles", 10, "--seed", 1]
assert run("agency", *back).column("observed") == [100, None, None]
days = write("days.csv", ["date", "cases"], [[day(t / 7), 14] for t in range(70)])
assert "cannot be compared" in run("agency", *back, "--truth", days, status=2).said

# Under a sum, rows of different days could be groups or revisions.
labs = ["walk", "data", "--versions", "as_of", "--sum", "--data", write(
    "labs.csv", ["as_of", "lab", "date", "cases"], [[day(t + late / 7), lab, day(t), 10 + late] for t in range(3)
                                                    for late, lab in enumerate("AB")])]
assert "--where lab=A" in run("agency", *labs, status=2).said
assert run("agency", *labs, "--where", "lab=A", "--where", "lab=B").column("cases") == [21] * 3

# Groups keep their places in an array, whatever their order in a later version or in the truth.
ages = [[day(v), age, day(t), count] for v in range(2, 5) for t in range(v + 1)
        for age, count in ([("young", 100), ("old", 1000)] if v == 2 else [("old", 1000), ("young", 100)])]
back = ["ages", "backtest", "--data", write("ages.csv", ["as_of", "age", "date", "cases"], ages[::-1][:-6] + ages[:6]),
        "--versions", "as_of", "--spread", "age", "--origins", day(2), "--horizon", 1, "--particles", 10, "--seed", 1]
final = write("final.csv", ["age", "date", "cases"], [row[1:] for row in ages if row[0] == day(4)])
for more in ([], ["--truth", final]):
    assert run("agency", *back, *more).column("observed") == [100, 1000]

# What is still to come is Poisson, of mean 20 and 50. A week that is missing is all still to come.
ahead = ["forecast", *versions, "--nsim", 20000, "--particles", 10, "--seed", 1]
nowcast = run("agency", "stream", *ahead, "--horizon", 1, "--as-of", day(9), "--summary")
assert [row["date"] for row in nowcast.rows if row["variable"] == "cases"] == [day(t) for t in range(7, 11)]
for mean, sd, variance in zip(*(nowcast.column(name, variable="cases") for name in ("mean", "sd")), (20, 50, 100, 100)):
    assert abs(mean - 100) < 0.3 and abs(sd**2 / variance - 1) < 0.05
least = run("agency", "stream", *ahead, "--horizon", 1, "--quantiles", "0,0.5")
assert least.column("horizon", variable="cases", quantile=0) == [-1, 0, 1]
assert least.column("value", variable="cases", quantile=0)[0] >= 80


def world(seed, name):
    """Files that agree up to the origin, whatever the seed, and differ in every way after it."""
    def pick(week, *key):
        return random.Random(str((key, seed if week > ORIGIN else 0)))

    last = 12 + seed
    places = [("A", 0), ("B", 2)] + [("C", ORIGIN + 1)] * (seed % 2)
    data = [[day(v), place, day(t), pick(v, v, place, t).randrange(30, 70), pick(v, v, t).choice([1, 1.1])]
            for v in range(4, last) for place, first in places for t in range(first, v + 1) if v == 4 or t > v - 3]
    write(f"{name}-versions.csv", ["as_of", "place", "date", "cases", "tested"], data)
    write(f"{name}-plain.csv", ["place", "date", "cases", "tested", "reported"],
          [[place, day(t), pick(t, place, t).randrange(30, 70), 1, 1] for place, first in places
           for t in range(first, last)])
    write(f"{name}-warmth.csv", ["date", "warmth"], [[day(t), pick(t, t).random() / 4] for t in range(-3, 20, 2)])
    write(f"{name}-outlook.csv", ["as_of", "date", "warmth"],
          [[day(v), day(t), pick(v, v, t).random() / 4] for v in (0, 7, 9) for t in range(-3, 20)])
    write(f"{name}-future.csv", ["as_of", "date", "tested", "reported"],
          [[day(v), day(t), 1 + pick(v, v, t).random(), 1] for v in (0, 7, 9) for t in range(20)])
    write(f"{name}-params.csv", ["as_of", "level"], [[day(v), 40 + 20 * pick(v, v).random()] for v in (0, 7, 9)])


ORIGIN = 8
truth = write("truth.csv", ["place", "date", "cases"], [[place, day(t), 50] for place in "ABC" for t in range(20)])
for seed in (1, 2):
    world(seed, seed)
for data, covariates, more in (("versions", "warmth", ["--completeness", "reported"]), ("plain", "warmth", []),
                               ("versions", "outlook", ["--completeness", "reported", "--estimate", "level",
                                                        "--effort", "quick"])):
    def backtest(name, origin):
        return run("agency", "weather", "backtest", "--data", f"{name}-{data}.csv", "--versions", "as_of",
                   "--by", "place", "--covariates", f"{name}-{covariates}.csv", "--future", f"{name}-future.csv",
                   "--params", f"{name}-params.csv", "--truth", truth, "--origins", day(origin), "--horizon", 2,
                   "--lead-in", 1, "--particles", 100, "--nsim", 200, "--seed", 1, *more)

    one, other = backtest(1, ORIGIN), backtest(2, ORIGIN)
    assert len(one.rows) == 4 and one.out == other.out, (data, covariates)
    # The files do differ in what a later forecast reads.
    assert backtest(1, ORIGIN + 2).column("median", place="A") != backtest(2, ORIGIN + 2).column("median", place="A")
