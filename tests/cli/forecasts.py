"""Quantiles, hubs' files, scenarios, backtests and scores, against answers that are worked out here."""
import datetime
import itertools
import math
import sys
from statistics import NormalDist

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

HUB = [0.01, 0.025, *(round(0.05 * i, 2) for i in range(1, 20)), 0.975, 0.99]


def day(week):
    return str(datetime.date(2024, 1, 6) + datetime.timedelta(weeks=week))


def kalman(values):
    """The mean and variance of a random walk from 0 after each value, with both sds 1."""
    mean, variance, found = 0, 0, []
    for value in values:
        variance += 1
        mean += variance / (variance + 1) * (value - mean)
        variance /= variance + 1
        found.append((mean, variance))
    return found


def wis(quantiles, observed):
    """By the intervals of Bracher and others (2021), where the library adds up pinball losses."""
    total = abs(observed - quantiles[0.5]) / 2
    for low in (p for p in quantiles if p < 0.5):
        lower, upper = quantiles[low], quantiles[round(1 - low, 3)]
        total += low * (upper - lower) + max(lower - observed, 0) + max(observed - upper, 0)
    return total / (len(quantiles) / 2)


def flat(values, steps):
    changes = [sign * (b - a) for a, b in zip(values, values[1:]) for sign in (1, -1)]
    ends = sorted(max(values[-1] + sum(path), 0) for path in itertools.product(changes, repeat=steps))
    return {p: ends[math.ceil(p * len(ends) - 1e-9) - 1] for p in HUB}


series = {"01": [1, 2, 2, 4, 3, 5, 6, 4], "02": [0, 1, 0, 2, 1, 1, 3]}
panel = ["--data", write("panel.csv", ["location", "date", "cases"],
                         [[place, day(t), y] for place, values in series.items() for t, y in enumerate(values)]),
         "--by", "location"]
many = ["--particles", 20000, "--nsim", 20000, "--seed", 1]

# Units that end apart share an end, and dates stay dates under an origin.
found = run("agency", "walk", "forecast", *panel, "--until", day(9), "--origin", day(-1), "--quantiles", "0.9,0.1",
            *many)
assert list(found.rows[0]) == ["location", "date", "horizon", "variable", "quantile", "value"]
for place, values in series.items():
    mean, variance = kalman(values)[-1]
    rows = [row for row in found.rows if row["location"] == place and row["variable"] == "cases"]
    assert [row["date"] for row in rows[::2]] == [day(t) for t in range(len(values), 10)]
    for row in rows:
        exact = NormalDist(mean, math.sqrt(variance + float(row["horizon"]) + 1)).inv_cdf(float(row["quantile"]))
        assert abs(float(row["value"]) - exact) < 0.1, row
assert run("agency", "walk", "forecast", *panel, "--horizon", 1, "--origin", day(-1), "--keep-dates", "--summary",
           "--seed", 1).rows[0]["date"] == day(8)
assert "write 5% as 0.05" in run("agency", "walk", "forecast", *panel, "--horizon", 1, "--quantiles", "5,95",
                                 status=2).said

# Filtered states for each unit, without paths.
run("agency", "walk", "pfilter", *panel, "--states", "states.csv", "--paths", 0, "--particles", 20000, "--seed", 1)
with open("states.csv") as file:
    header, *rows = [line.strip().split(",") for line in file]
assert header[:5] == ["location", "date", "kind", "variable", "mean"] and {row[2] for row in rows} == {"filtered"}
exact = [moments for values in series.values() for moments in kalman(values)]
assert len(rows) == len(exact)
for row, (mean, variance) in zip(rows, exact):
    assert abs(float(row[4]) - mean) < 0.06 and abs(float(row[5]) - math.sqrt(variance)) < 0.05
checked = run("agency", "walk", "check", *panel, "--seed", 1)
alone = run("agency", "walk", "pfilter", *panel, "--seed", 2).column("loglik")
for place, loglik in zip(series, alone):
    assert abs(checked.column("value", location=place)[0] - loglik) < 0.15

# The columns, types and quantiles of the FluSight hub's model-output/README.md.
weekly = ["forecast", *panel, "--as-of", day(4), "--horizon", 2, "--seed", 1]
run("agency", "walk", *weekly, "--hub", "wk inc flu hosp", "--out", "hub.csv")
hub = run("agency", "walk", *weekly, "--hub", "wk inc flu hosp")
assert set(hub.rows[0]) == {"reference_date", "target", "horizon", "target_end_date", "location", "output_type",
                            "output_type_id", "value"}
assert [(row["location"], row["horizon"], float(row["output_type_id"])) for row in hub.rows] == [
    (place, horizon, p) for place in series for horizon in "01" for p in HUB]
for row in hub.rows:
    assert (row["reference_date"], row["target"], row["output_type"]) == (day(5), "wk inc flu hosp", "quantile")
    assert row["target_end_date"] == day(5 + int(row["horizon"]))
one = run("agency", "walk", "forecast", *panel[:2], "--where", "location=1", "--horizon", 1, "--hub", "x", "--seed", 1)
assert {row["location"] for row in one.rows} == {"01"}

# A backtest is those forecasts, scored. So is the score of either file.
run("agency", "walk", *weekly, "--quantiles", "hub", "--out", "ours.csv")
back = run("agency", "walk", "backtest", *panel, "--origins", f"{day(3)}:{day(5)}", "--horizon", 2, "--seed", 1)
assert list(back.rows[0]) == ["location", "as_of", "date", "horizon", "variable", "observed", "median", "wis",
                              "wis.baseline", "in50", "in95"]
rows = [row for row in back.rows if row["as_of"] == day(4)]
assert len(back.rows) == 12 and len(rows) == 4 and back.rows[-1]["observed"] == "NA"
for name in ("hub.csv", "ours.csv"):
    assert run("agency", "walk", "score", *panel, "--forecasts", name).rows == rows
for row in rows:
    steps, values = int(row["horizon"]), series[row["location"]]
    quantiles = dict(zip(HUB, hub.column("value", location=row["location"], horizon=steps - 1)))
    observed = values[4 + steps]
    assert float(row["observed"]) == observed and float(row["median"]) == quantiles[0.5]
    assert math.isclose(float(row["wis"]), wis(quantiles, observed))
    assert math.isclose(float(row["wis.baseline"]), wis(flat(values[:5], steps), observed))
    assert int(row["in50"]) == (quantiles[0.25] <= observed <= quantiles[0.75])
    assert int(row["in95"]) == (quantiles[0.025] <= observed <= quantiles[0.975])
summary = run("agency", "walk", "backtest", *panel, "--origins", f"{day(3)}:{day(5)}", "--horizon", 2, "--seed", 1,
              "--summary")
scores = [score for score in back.column("wis", horizon=2) if score is not None]
assert summary.column("targets") == [6, 5] and math.isclose(summary.column("wis")[1], sum(scores) / 5)
assert "score them all with --by location" in run("agency", "walk", "score", "--data", write(
    "one.csv", ["date", "cases"], [[day(0), 1], [day(1), 2]]), "--forecasts", "hub.csv", status=2).said

# Scenarios. An event at the last observation acts, a missing value changes nothing, and pairs share their noise.
level = ["stream", "forecast", "--data", write("level.csv", ["time", "cases"], [[1, 98], [2, 104]]), "--horizon", 3,
         "--nsim", 4000, "--particles", 10, "--seed", 1]
plans = write("plans.csv", ["scenario", "rate", "when"], [["none", "NA", "NA"], ["less", 0.9, "NA"], ["cull", "NA", 2]])
each = run("agency", *level, "--scenarios", plans, "--summary", "--strict")
assert each.column("mean", scenario="none", variable="cases") == run("agency", *level, "--summary").column(
    "mean", variable="cases")
assert each.column("mean", scenario="cull", variable="X") == [50] * 3
gains = run("agency", *level, "--scenarios", plans, "--versus", "none", "--summary")
assert {row["scenario"] for row in gains.rows} == {"less", "cull"}
for name, change in (("less", -10), ("cull", -50)):
    for variable in ("cases.total", "H.total"):
        totals = gains.column("mean", scenario=name, variable=variable)
        assert all(abs(total - change * week) < 0.3 for week, total in enumerate(totals, 1)), totals
assert max(gains.column("sd", scenario="less", variable="cases")) < 2

idle = run("agency", *level, "--scenarios", write("idle.csv", ["scenario", "start", "rate"], [["a", 50, 2]]))
assert "set start to no effect" in idle.warnings[0]
# Remedy of idle_scenario.
run("agency", *level, "--scenarios", write("idle.csv", ["scenario", "rate"], [["a", 2]]), "--strict")
assert "did you mean 'rate'" in run("agency", *level, "--scenarios", write("slip.csv", ["scenario", "rat"], [["a", 2]]),
                                    status=2).said

# Inputs to come.
tested = ["tested", "forecast", "--data", write("tested.csv", ["time", "cases", "tested"], [[1, 5, 5], [2, 7, 7]]),
          "--horizon", 2, "--nsim", 1, "--seed", 1]
assert "--future FILE" in run("counts", *tested, status=2).said
future = write("future.csv", ["time", "tested"], [[t, 10 * t] for t in range(1, 9)])
assert run("counts", *tested, "--future", future).column("cases") == [30, 40]
assert "needs tested" in run("counts", *tested, "--future", write("none.csv", ["time", "tested"], []), status=2).said
assert "no effect" in run("agency", "stream", *tested[1:], "--future", future, status=2).said

# A row is not dropped for the case of its letters.
mixed = write("mixed.csv", ["time", "horizon", "variable", "quantile", "value"],
              [[2, 1, "cases", 0.25, 5], [2, 1, "Cases", 0.75, 9]])
assert "write cases" in run("agency", "walk", "score", "--data", "tested.csv", "--forecasts", mixed, status=2).said
