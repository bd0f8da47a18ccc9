"""A pandas frame gives what a file of the same table gives. test-frames.R holds R to the same."""

import csv
import datetime
import pickle
import random
import warnings
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import pompcpp

sir = pompcpp.load_model("sir").bind(params={"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06})

# Each is a day or two before its clocks change, if they do.
ZONES = [("Europe/Berlin", "2024-03-30"), ("Europe/Berlin", "2024-10-26"), ("America/New_York", "2023-11-04"),
         ("Australia/Lord_Howe", "2024-04-05"), ("Asia/Kathmandu", "2024-01-01")]
LABELS = [[1, 2, 10], [100000, -3, 0], [2**53, 2**53 + 1, 2**53 + 2], [1.0, 2.5, 3.0], ["Zo\u00eb", "St Ives", "a,b"],
          ["007", "08", "9"], ["2024-01-01", "2024-01-02", "2024-01-03"]]


def numbers(draw, rows):
    times = draw.choice([1, 0.5]) * np.arange(1, rows + 1)
    return times, times


def dates(draw, rows):
    first = datetime.date(draw.choice([987, 1665, 1948, 2024, 2300]), draw.randint(1, 12), draw.randint(1, 28))
    step = datetime.timedelta(draw.choice([1, 7]))
    days = [first + k * step for k in range(rows)]
    forms = [days, [day.isoformat() for day in days], pd.PeriodIndex([day.isoformat() for day in days], freq="D")]
    if 1677 < first.year < 2262:
        forms += [pd.to_datetime(days), pd.to_datetime(days).tz_localize(draw.choice(ZONES)[0])]
    return draw.choice(forms), days


def zoned(draw, rows):
    zone, day = draw.choice(ZONES)
    step = pd.Timedelta(hours=draw.choice([1, 6, 24]))
    times = pd.date_range(f"{day} 22:00", periods=rows, freq=step, tz=zone)
    with_offsets = [datetime.datetime.fromisoformat(time.isoformat()) for time in times]
    return draw.choice([times, with_offsets]), [time.isoformat() for time in times]


def periods(draw, rows):
    frequency = draw.choice([pd.offsets.Hour(), pd.offsets.Minute(30), pd.offsets.MonthEnd()])
    times = pd.period_range("2024-03-30 22:00", periods=rows, freq=frequency)
    return times, times.strftime("%b %Y" if frequency == pd.offsets.MonthEnd() else "%Y-%m-%d %H:%M")


def generated(seed, path):
    """Writes a table, and gives it as a frame, with the arguments that read it."""
    draw = random.Random(seed)
    rows = draw.randint(6, 12)
    kind = [numbers, dates, zoned, periods][seed % 4]
    times, written = kind(draw, rows)
    time = "time" if kind is numbers else "date"
    labels = draw.choice([["all"], *LABELS])
    cells = [(label, k, None if draw.random() < 0.15 else draw.randint(0, 3)) for label in labels for k in range(rows)]
    if draw.random() < 0.5:
        cells.sort(key=lambda cell: cell[1])
    with open(path, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([("place", time, "reports"), *((label, written[k], y) for label, k, y in cells)])

    places, positions, cases = zip(*cells)
    frame = pd.DataFrame({
        "place": pd.Series(places, dtype=draw.choice([None, object, "category"])),
        time: pd.Series(times).take(list(positions)).reset_index(drop=True),
        "reports": pd.Series(cases, dtype=draw.choice([float, "Int64", object])),
    })
    frame = frame.set_index(draw.choice([time, "place", ["place", time]])) if draw.random() < 0.4 else frame
    one_unit = {"where": {"place": labels[0]}, "time": time}
    return frame, labels, draw.choice([{"by": "place"}, {"by": "place"}, one_unit])


def outcome(run, **arguments):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        return run(**arguments), len(heard)


@pytest.mark.parametrize("seed", range(100))
def test_a_frame_gives_what_its_file_gives(seed, tmp_path):
    path = tmp_path / "table.csv"
    frame, labels, choice = generated(seed, path)
    bound = pickle.loads(pickle.dumps(sir.bind(data=frame)))
    for method, arguments in [("data", {}), ("simulate", {"seed": 1, "include_data": True}),
                              ("pfilter", {"seed": 1, "particles": 20, "reps": 2})]:
        expected, doubts = outcome(getattr(sir, method), data=path, **choice, **arguments)
        found, own_doubts = outcome(getattr(bound, method), **choice, **arguments)
        # A file has no types, so its labels are text and its times are in UTC.
        if "by" in choice:
            expected["place"] = expected["place"].map({str(label): label for label in labels})
        if "date" in found and isinstance(found["date"].dtype, pd.DatetimeTZDtype):
            found["date"] = found["date"].dt.tz_convert(None)
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
        assert own_doubts == doubts


def test_times_keep_their_zone_and_their_distance():
    times = pd.to_datetime(["2024-03-30 12:00", "2024-03-31 12:00", "2024-04-01 12:00"]).tz_localize("Europe/Berlin")
    frame = pd.DataFrame({"date": times, "cases": 1})
    seen = sir.data(data=frame)["date"]
    pd.testing.assert_series_equal(seen, frame["date"])
    assert seen[1] - seen[0] == pd.Timedelta(hours=23)
    assert len(sir.data(data=frame, to=times[1].astimezone(ZoneInfo("America/New_York")))) == 2
    filtered = sir.pfilter(data=frame, gaps="span", particles=200, reps=2, states=True, seed=1)
    assert set(pompcpp.states(filtered)["date"]) == set(times)


def test_cases_are_counted_by_the_days_of_their_zone():
    evenings = pd.to_datetime(["2024-03-09 23:30", "2024-03-10 23:30", "2024-03-10 00:30"])
    cases = pd.DataFrame({"onset": evenings.tz_localize("America/New_York")})
    seen = sir.bind(data=cases).data(line_list="onset", every="day")
    assert seen.values.tolist() == [[pd.Timestamp("2024-03-09"), 1], [pd.Timestamp("2024-03-10"), 2]]


def test_dates_of_any_century_go_in_and_come_out():
    days = [datetime.date(1665, 6, 6), datetime.date(1665, 6, 13)]
    for data in (pd.Series([1, 2], days), {"date": np.array(days, "datetime64[D]"), "cases": [1, 2]}):
        assert [day.date() for day in sir.data(data=data)["date"]] == days
    with pytest.raises(pompcpp.InputError, match="outside the years 1 to 9999"):
        sir.data(data={"date": [np.datetime64("12000-01-01")], "cases": [1]})


def test_whole_numbers_label_a_fit_that_is_read_back():
    panel = sir.bind(data={"time": [1, 2, 1, 2], "place": [7, 7, 100000, 100000], "cases": [0, 1, 1, 0]}, by="place")
    found = panel.pfilter(params={"place": [100000, 7], "rho": [0.05, 0.07]}, seed=1)
    assert found["place"].tolist() == [7, 100000]
    assert panel.pfilter(params=found, seed=1)["rho"].tolist() == [0.07, 0.05]


@pytest.mark.parametrize("arguments", [
    {"set": {"Beta": [10, 20]}}, {"set": pd.Series([10, 20], ["Beta", "Beta"])}, {"set": ["Beta=10", "Beta=20"]},
    {"rw_sd": {"Beta": (0.3, 0.02)}}, {"ivp": {"eta": [1, 2]}}, {"column": {"reports": ["cases", "week"]}},
    {"box": pd.Series([(3, 4), (5, 6)], ["Beta", "Beta"])},
])
def test_two_values_for_one_name_are_refused(arguments):
    with pytest.raises(pompcpp.InputError, match="takes one value for '.*', but got '.*' and '.*'"):
        sir.mif2(**arguments)


def test_a_mapping_is_not_taken_for_its_keys():
    with pytest.raises(pompcpp.InputError, match="`set` cannot take a dict"):
        sir.simulate(set={"rho": {1: 0.5}})
