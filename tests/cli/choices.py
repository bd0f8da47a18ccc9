"""A table of parameters, or a choice of rows, means the same to every command."""
import math
import shlex
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

AHEAD = ["--horizon", 1, "--summary", "--particles", 10]
TENS = write("tens.csv", ["time", "cases"], [[1, 10], [2, 10]])
PLACES = write("places.csv", ["time", "place", "cases"], [[t, p, 10] for p in ("Orrin", "Tell") for t in (1, 2)])
BY = ["--data", PLACES, "--by", "place"]
ORRIN = ["--data", PLACES, "--where", "place=Orrin"]


def counts(model, command, *words, status=0):
    return run("counts", model, command, *words, *([] if command == "data" else ["--seed", 1]), status=status)


def quiet(*words):
    done = counts(*words)
    assert done.said == "", done.said
    return done


def near(values, expected):
    assert len(values) == len(expected), (values, expected)
    assert all(math.isclose(a, b, rel_tol=1e-5) for a, b in zip(values, expected)), (values, expected)


def mean(done, **where):
    return done.column("mean", variable="X", **where)


def remedy(done, flag):
    """The last use of a flag in what a run said, with its value."""
    return [flag, shlex.split(done.said[done.said.rindex(flag + " "):])[1].rstrip(",")]


def dates(done):
    return [row["date"] for row in done.rows]


def test_weights():
    rows = [["Orrin", 10, 0.9], ["Orrin", 100, 0.1], ["Tell", 10, 1], ["Tell", 100, 3]]
    own = write("p.csv", ["place", "level", ".weight"], rows)
    near(mean(quiet("level", "forecast", *BY, "--params", own, *AHEAD)), [19, 77.5])
    shared = write("p.csv", ["level", ".weight"], [[10, 0.9], [100, 0.1]])
    near(mean(quiet("level", "forecast", *BY, "--params", shared, *AHEAD)), [19, 19])
    # Remedy of ignored_weights.
    done = counts("level", "simulate", *BY, "--params", shared)
    assert "ignores the weights" in done.warnings[0]
    anew = quiet("level", "forecast", *remedy(done, "--horizon"), *BY, "--params", shared, "--summary")
    near(mean(anew), [19] * 4)


def test_numbered_sets():
    header = ["place", ".set", "level"]
    table = write("p.csv", header, [["Orrin", 2, 100], ["Orrin", 1, 10], ["Tell", 1, 20], ["Tell", 2, 200]])
    near(quiet("level", "simulate", *BY, "--params", table).column("X", time=1, **{".set": 1}), [10, 20])
    near(quiet("level", "simulate", *ORRIN, "--params", table).column("X", time=1, **{".set": 1}), [10])
    near(quiet("level", "simulate", *BY, "--params", table, "--where", ".set=2").column("X", time=1), [100, 200])
    write(table, header, [["Orrin", 1, 10], ["Orrin", 2, 100], ["Tell", 1, 20], ["Tell", 3, 200]])
    assert "the same sets" in counts("level", "simulate", *BY, "--params", table, status=2).said
    write(table, header, [["Orrin", 2, 100], ["Tell", 1, 20]])
    near(quiet("level", "simulate", *BY, "--params", table).column("X", time=1), [100, 20])
    write(table, [".set", "level"], [[7, 100], [3, 10]])
    assert "set 3 of p.csv is now set 1" in counts("level", "simulate", "--data", TENS, "--params", table).said


def test_fits():
    def pooled(header, rows):
        return counts("level", "forecast", "--data", TENS, "--params", write("p.csv", header, rows), *AHEAD)

    done = pooled(["level", "loglik", "loglik.se"], [[100, -138, 0], [10, -4, 0], [20, -6, 0], [-1, "NA", "NA"]])
    near(mean(done), [15])
    assert "leaving out 2 of the 4" in done.said and not done.warnings
    for third, cells in (("loglik.se", (0, 70)), (".chain", (1, 1)), (".weight", (1, 1)), ("loglik.total", (-9, -8))):
        done = pooled(["level", "loglik", third], [[10, -4, cells[0]], [100, -138, cells[1]]])
        near(mean(done), [55])
        assert done.said == ""


def test_named_sets():
    # Remedy of named_sets.
    table = write("p.csv", ["scenario", "level"], [["low one", 10], ["high", 100]])
    header = ["place", "2024-03-01", "2024-03-02"]
    wide = ["--data", write("d.csv", header, [["Orrin", 9, 9], ["Tell", 8, 8]]), "--wide", *ORRIN[2:]]
    for data in (["--data", TENS], BY, ORRIN, wide):
        words = ["level", "forecast", *data, "--params", table, *AHEAD]
        done = counts(*words)
        assert len(done.warnings) == 1 and "mixes them" in done.said
        near(mean(quiet(*words, *remedy(done, "--where")))[:1], [10])
    write(table, ["scenario", "level", ".weight"], [["low", 10, 9], ["high", 100, 1]])
    near(mean(quiet("level", "forecast", "--data", TENS, "--params", table, *AHEAD)), [19])
    write(table, ["", "x"], [["level", 20], ["decay", 0]])
    near(mean(quiet("level", "forecast", "--data", TENS, "--params", table, *AHEAD)), [20])


def test_other_inputs():
    levels = write("p.csv", ["place", "level"], [["Tell", 100], ["Orrin", 10]])
    near(mean(quiet("level", "forecast", *ORRIN, "--params", levels, *AHEAD)), [10])
    near(mean(quiet("level", "forecast", "--data", PLACES, "--where", "place!=Tell", "--params", levels, *AHEAD)), [10])
    write(levels, ["place", "level"], [["Tell", 100]])
    assert "no row for --where place=Orrin" in counts("level", "simulate", *ORRIN, "--params", levels, status=2).said
    write(levels, ["town", "level"], [["Tell", 100], ["Orrin", 10]])
    words = ["level", "forecast", *ORRIN, "--params", levels, *AHEAD]
    near(mean(quiet(*words, *remedy(counts(*words, status=2), "--where"))), [10])
    assert "unknown column" in counts("level", "simulate", "--data", TENS, "--where", "a=b", status=2).said

    rows = [[t, place, size] for place, size in (("Orrin", 7), ("Tell", 9)) for t in (0, 9)]
    sizes = write("c.csv", ["time", "place", "size"], rows)
    near(quiet("sized", "simulate", *ORRIN, "--covariates", sizes).column("X"), [7, 7])
    near(quiet("sized", "simulate", *ORRIN, "--where", "time=2", "--covariates", sizes).column("X"), [7])
    words = ["sized", "simulate", "--data", TENS, "--covariates", sizes]
    near(quiet(*words, *remedy(counts(*words, status=2), "--where")).column("X"), [7, 7])


def test_conditions_for_data_alone():
    for name, flags in (("cases", []), ("seen", ["--column", "cases=seen"])):
        both = write("d.csv", ["time", name, "size"], [[0, "", 10], [1, "", 20], [2, 5, 300], [3, 4, 310]])
        words = ["--data", both, "--covariates", both, "--where", name + "!=", *flags]
        near(quiet("sized", "simulate", *words).column("X"), [10, 10])
    for name, header, rows in (("status", [".start", "level", "loglik", "status"], [[1, 20, -3, "ok"]]),
                               ("name", ["name", "value"], [["level", 20], ["decay", 0]]),
                               ("status", ["status", "level"], [["A", 20], ["B", 30]])):
        data = write("d.csv", [name, "time", "cases"], [["A", 1, 3], ["B", 1, 4]])
        words = ["--data", data, "--where", name + "=A", "--params", write("p.csv", header, rows)]
        near(quiet("level", "simulate", *words).column("X"), [20])


def test_scenarios():
    header = ["place", "scenario", "level"]
    rows = [["Orrin", "lo", 10], ["Orrin", "hi", 20], ["Tell", "hi", 200]]
    words = ["level", "simulate", *BY, "--params", write("p.csv", header, rows + [["Tell", "lo", 100]])]
    near(quiet(*words).column("X", time=1, **{".set": 1}), [10, 100])
    write("p.csv", header, rows + [["Tell", "mid", 100]])
    assert "the same sets" in counts(*words, status=2).said
    write("p.csv", ["scenario", "level", "loglik"], [["low", 10, -7], ["high", 100, -300]])
    words = ["level", "forecast", "--data", TENS, "--params", "p.csv", *AHEAD]
    assert "names its rows" in counts(*words).warnings[0]
    near(mean(quiet(*words, "--where", "scenario=high")), [100])


def test_unit_with_one_row():
    for first, future in (("2023-01-31", ["2023-03-31", "2023-04-30"]), ("2023-01-28", ["2023-03-28", "2023-04-28"])):
        rows = [["A", first, 5], ["A", "2023-02-28", 5], ["B", "2023-02-28", 4]]
        words = ["--data", write("d.csv", ["place", "date", "cases"], rows), "--by", "place", "--horizon", 62]
        assert dates(quiet("level", "forecast", *words, "--nsim", 1, "--particles", 5)) == 2 * future


def test_remedies_that_fit():
    rows = [[day, 1, "" if day % 7 else 35] for day in range(1, 29)]
    words = ["streams", "pfilter", "--data", write("d.csv", ["time", "cases", "deaths"], rows), "--particles", 2]
    said = counts(*words, "--every", 14, status=2).said
    assert "--every 14" in said and "period is 7" in said, said
    counts(*words, "--every", 7)
    sizes = write("c.csv", ["place", "time", "size"], [[p, t, 7] for p in ("Orrin", "Tell") for t in (0, 9)])
    said = counts("sized", "simulate", "--data", PLACES, "--sum", "--covariates", sizes, status=2).said
    assert "one row for each time" in said and "--sum" not in said, said
    quiet("sized", "simulate", *BY, "--covariates", sizes)


def test_late_unit():
    rows = [["2024-03-01", "Orrin", 8], ["2024-03-02", "Orrin", 6],
            ["2024-03-04", "Tell", 4], ["2024-03-05", "Tell", 3]]
    words = ["level", "simulate", "--data", write("d.csv", ["date", "place", "cases"], rows), "--set", "decay=0.2"]
    from_february = [10 * math.exp(-0.2 * t) for t in (4, 5)]
    near(quiet(*words, "--by", "place").column("X", place="Tell"), from_february)
    done = counts(*words, "--where", "place=Tell")
    assert "time 0 is 2024-03-03" in done.said
    near(quiet(*words, "--where", "place=Tell", *remedy(done, "--origin")).column("X"), from_february)
    quiet(*words, "--where", "place=Orrin")
    quiet(*words, "--where", "place=Tell", "--from", "2024-03-04")
    quiet(*words, "--where", "place=Tell", "--lead-in", 1)


def test_moving_origin():
    # Remedy of moving_origin.
    rows = [[f"2024-03-{day:02}", "Orrin", 9] for day in (1, 8, 15, 22)]
    early = write("d.csv", ["date", "place", "cases"], rows)
    late = write("e.csv", ["date", "place", "cases"], rows[1:])
    done = counts("seasonal", "forecast", "--data", early, "--horizon", 7, "--summary", "--particles", 10)
    assert len(done.warnings) == 1 and "depends on the time itself" in done.said
    assert counts("seasonal", "simulate", "--data", early, "--by", "place").warnings == done.warnings
    exact = 10 * math.exp(-0.01 * (35 + math.sin(35 * 0.0172) / 0.0172))
    for data in (early, late):
        words = ["--data", data, "--horizon", 7, "--summary", "--particles", 10, *remedy(done, "--origin")]
        near(mean(quiet("seasonal", "forecast", *words)), [exact])
    quiet("seasonal", "simulate", "--data", TENS)

    sizes = write("c.csv", ["date", "size"], [["2024-01-01", 5], ["2024-12-31", 50]])
    words = ["sized", "simulate", "--data", early, "--by", "place", "--covariates", sizes, "--set", "decay=0.1"]
    quiet(*words)
    write(sizes, ["time", "size"], [[0, 5], [99, 50]])
    assert "the covariates numbers" in counts(*words).warnings[0]
    quiet(*words, "--origin", "2024-02-23")


def test_one_calendar():
    rows = [[2025, 53, "Orrin", 3], [2026, 1, "Orrin", 5], [2026, 1, "Tell", 2], [2026, 2, "Tell", 1]]
    weeks = write("d.csv", ["year", "week", "place", "cases"], rows)
    rows = [["01/01/2026", "Orrin", 3], ["01/13/2026", "Orrin", 5],
            ["01/10/2026", "Tell", 2], ["01/11/2026", "Tell", 1]]
    days = write("e.csv", ["date", "place", "cases"], rows)
    for data in (weeks, days):
        for choice in (["--by", "place"], ["--where", "place=Tell"]):
            assert dates(quiet("level", "data", "--data", data, *choice))[-2] == "2026-01-10"
    # Time 0 is the end of week 52, and the covariates' weeks are those of the data.
    sizes = write("c.csv", ["year", "week", "size"], [[2025, 51, 10], [2025, 52, 80]])
    done = quiet("sized", "simulate", "--data", weeks, "--where", "place=Orrin", "--covariates", sizes, "--extrapolate")
    near(done.column("X"), [80, 80])


def test_odd_names():
    names = ["=a]=b", "two\nlines"]
    data = ["--data", write("d.csv", ["time", "place", "cases"], [[t, p, 10] for p in names for t in (1, 2)])]
    values = ["--set", f"level[{names[0]}]=7", "--set", f"level[{names[1]}]=9"]
    near(quiet("level", "simulate", *data, "--by", "place", *values).column("X", time=1), [7, 9])
    search = ["--specific", "level", "--iterations", 1, "--particles", 20, "--reps", 2]
    search += [word for name in names for word in ("--rw-sd", f"level[{name}]=0.01")]
    fit = counts("level", "mif2", *data, "--by", "place", *values, *search, "--checkpoint", "saved.csv")
    with open("fit.csv", "w") as file:
        file.write(fit.out)
    for table in ("saved.csv", "fit.csv"):
        words = ["level", "simulate", *data, "--params", table]
        near(quiet(*words, "--by", "place").column("X", time=1), fit.column("level"))
        for name, level in zip(names, fit.column("level")):
            for panel in ([], ["--by", "place"]):
                near(quiet(*words, "--where", "place=" + name, *panel).column("X", time=1), [level])


def test_future_inputs():
    rows = [[1, 20, 20], [2, 30, 30]]
    words = ["tested", "forecast", "--data", "d.csv", "--horizon", 2, "--nsim", 1, "--particles", 10]
    for future in ([], [[3, 40, "NA"]]):
        write("d.csv", ["time", "tested", "cases"], rows + future)
        said = counts(*words, status=2).said
        assert "needs tested up to time 4" in said and "--future" in said and "add a row" in said
    write("d.csv", ["time", "tested", "cases"], rows + [[3, 40, "NA"], [4, "NA", "NA"], [5, 60, "NA"]])
    done = quiet(*words)
    assert (done.column("time"), done.column("cases")) == ([3, 4], [40, None])


def test_months():
    for past, horizon, future in (
        ("2024-02-01 2024-03-01 2024-04-01", 124, "2024-05-01 2024-06-01 2024-07-01 2024-08-01"),
        ("2023-10-31 2023-11-30 2023-12-31", 90, "2024-01-31 2024-02-29 2024-03-31"),
        ("2023-12-30 2024-01-30 2024-02-29", 61, "2024-03-30 2024-04-30"),
        ("2023-07-15 2023-10-15", 183, "2024-01-15 2024-04-15"),
        ("2022-01-01 2023-01-01", 730, "2024-01-01 2025-01-01"),
        ("2023-01-04 2023-02-01 2023-03-01", 56, "2023-03-29 2023-04-26"),
    ):
        data = write("d.csv", ["date", "cases"], [[day, 9] for day in past.split()])
        done = quiet("level", "forecast", "--data", data, "--horizon", horizon, "--nsim", 1, "--particles", 10)
        assert dates(done) == future.split(), done.out


def test_unused():
    # Remedy of ignored_columns.
    words = ["level", "simulate", "--data", TENS, "--params", "p.csv"]
    write("p.csv", ["level", "height"], [[10, 3]])
    assert "no parameter for: height" in counts(*words).warnings[0]
    write("p.csv", ["level"], [[10]])
    # Remedy of idle_option.
    quiet(*words)
    assert "--stepwise has no effect" in counts(*words, "--stepwise").warnings[0]
    # Remedy of clipped_line_list.
    cases = write("d.csv", ["onset", "place"], [["2024-03-02", "Orrin"], ["2024-03-03", "Tell"]])
    words = ["level", "data", "--data", cases, "--line-list", "onset", "--by", "place"]
    assert "give --from and --to" in counts(*words).warnings[0]
    assert quiet(*words, "--from", "2024-03-02", "--to", "2024-03-03").column("cases") == [1, 0, 0, 1]


for test in [each for name, each in list(globals().items()) if name.startswith("test_")]:
    test()
