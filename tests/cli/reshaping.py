"""Reshaping by flags must give what the same data give when they are prepared beforehand."""
import datetime
import random
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

PLACES = ["Orrin", "Tell", "Mold"]


def total(values):
    return None if None in values else sum(values)


def cell(rng, value):
    return rng.choice(["", "NA"]) if value is None else value


def series(rng, days, period, cumulative):
    """What a file holds on each day, and the new counts that follow from that, by day of report."""
    written, new = {}, {}
    running, previous = 0, 0
    # The reports after the first are whole for a while, so that the period shows.
    holes = {day for day in range(1, days + 1) if rng.random() < 0.04 and not period < day <= 3 * period}
    for day in range(period, days + 1, period):
        count = rng.randrange(30)
        running += count
        written[day] = None if day in holes else running if cumulative else count
        unknown = written[day] is None or (cumulative and previous is None)
        new[day] = None if unknown else count
        previous = written[day]
    return written, new


def time_writer(rng):
    start = datetime.date(2023, 12, 1) + datetime.timedelta(rng.randrange(90))
    if rng.random() < 0.5:
        return "time", str
    return "date", lambda day: str(start + datetime.timedelta(day))


def check(model, file, flags, name, when, expected):
    got = run("counts", model, "data", "--data", file, *flags)
    context = f"{model} {flags}\n{open(file).read()}"
    for variable, values in expected.items():
        assert [row[name] for row in got.rows] == [when(day) for day in values], context
        assert got.column(variable) == list(values.values()), f"{got.out}\n{values}\n{context}"
    return got


def prepared(news, first, last, step, period):
    """The sum over groups and intervals. A variable is missing where no report is due."""
    sums = {}
    for end in range(first + step - 1, last + 1, step):
        due = [day for day in range(end - step + 1, end + 1) if day % period == 0]
        sums[end] = total([new[day] for new in news for day in due]) if due else None
    return sums


def choose(rng, places):
    """Flags that add up all of the places, or keep one, and those that they keep."""
    if rng.random() < 0.5:
        return ["--sum"], places
    place = rng.choice(places)
    return ["--where", f"place={place}"], [place]


def long_table(rng):
    """Daily cases beside weekly deaths, for several places."""
    days = 7 * rng.randrange(4, 8)
    cumulative = rng.random() < 0.6
    places = PLACES[:rng.randrange(1, 3)]
    cases = {place: series(rng, days, 1, cumulative) for place in places}
    deaths = {place: series(rng, days, 7, cumulative) for place in places}
    name, when = time_writer(rng)
    rows = [[when(day), place, cell(rng, cases[place][0][day]), cell(rng, deaths[place][0].get(day))]
            for day in range(1, days + 1) for place in places]
    if name == "date":
        rng.shuffle(rows)
    file = write("long.csv", [name, "place", "cases", "deaths"], rows)

    flags, kept = choose(rng, places)
    step = rng.choice([1, 1, 7, 14])
    first = rng.choice([1, 8])
    last = first - 1 + step * ((days - first + 1) // step)
    flags += ["--from", when(first), "--to", when(last)] + ["--cumulative"] * cumulative
    flags += ["--every", step] * (step > 1)
    expected = {"cases": prepared([cases[place][1] for place in kept], first, last, step, 1),
                "deaths": prepared([deaths[place][1] for place in kept], first, last, step, 7)}
    check("streams", file, flags, name, when, expected)
    if step == 7:
        # A model without streams can have the weekly counts too.
        check("level", file, flags + ["--column", "cases=deaths"], name, when, {"cases": expected["deaths"]})


def wide_table(rng):
    """A column for each place, or for each date."""
    days = 4 * rng.randrange(3, 6)
    cumulative = rng.random() < 0.5
    cases = {place: series(rng, days, 1, cumulative) for place in PLACES}
    name, when = time_writer(rng)
    table = [[name, *PLACES]]
    table += [[when(day), *(cell(rng, cases[place][0][day]) for place in PLACES)] for day in range(1, days + 1)]
    if name == "date" and rng.random() < 0.4:
        table[0][0] = "place"
        table = list(zip(*table))
    file = write("wide.csv", table[0], table[1:])

    step = rng.choice([1, 2, 4])
    shape = ["--wide", "--every", step] + ["--cumulative"] * cumulative
    flags, kept = choose(rng, PLACES)
    expected = prepared([cases[place][1] for place in kept], 1, days, step, 1)
    check("level", file, shape + flags, name, when, {"cases": expected})
    panel = run("counts", "level", "data", "--data", file, *shape, "--by", "place")
    for place in PLACES:
        assert panel.column("cases", place=place) == list(prepared([cases[place][1]], 1, days, step, 1).values())


def line_list(rng):
    counts = [rng.randrange(1, 4) for _ in range(28)]
    name, when = time_writer(rng)
    onsets = [when(day + 1) for day, count in enumerate(counts) for _ in range(count)]
    rng.shuffle(onsets)
    file = write("list.csv", ["id", name], enumerate(onsets, 1))
    step = rng.choice([1, 2, 7])
    expected = prepared([dict(enumerate(counts, 1))], 1, 28, step, 1)
    assert not check("level", file, ["--line-list", name, "--every", step], name, when, {"cases": expected}).said


for seed in range(60):
    long_table(random.Random(seed))
for seed in range(30):
    wide_table(random.Random(seed))
for seed in range(8):
    line_list(random.Random(seed))
