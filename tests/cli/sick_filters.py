"""No result hides a sick filter, and a sound one is quiet."""
import math
import sys

sys.path.insert(0, sys.argv[2] + "/tests/support")
from cli import run, write  # noqa: E402

LOST = "the filter lost the data at "


def only_warning(result, *texts):
    assert len(result.warnings) == 1, result.said
    for text in texts:
        assert text in result.warnings[0], result.said


def hidden(command, data, *more):
    """X is standard normal and never moves, and cases are normal around it."""
    return run("counts", "hidden", command, "--data", data, "--seed", 1, *more)


def forecast_far_from_every_particle():
    surprise = write("surprise.csv", ["time", "cases"], [[1, 8]])
    ahead = ["--horizon", 1, "--summary"]
    only_warning(hidden("forecast", surprise, *ahead), LOST + "time 1 (cases = 8)", "the forecast")
    # Remedy of lost_data.
    noisier = hidden("forecast", surprise, *ahead, "--set", "sd=3", "--nsim", 4000, "--particles", 2e4)
    assert not noisier.warnings, noisier.said
    assert abs(noisier.column("mean", variable="X")[0] - 8 / 10) < 0.1
    assert abs(noisier.column("sd", variable="X")[0] - math.sqrt(9 / 10)) < 0.1


def the_unit_and_the_date_are_named():
    rows = [["Orrin", "2024-01-06", 0.2], ["Orrin", "2024-01-07", 0.3],
            ["Tell", "2024-01-06", "NA"], ["Tell", "2024-01-07", 4]]
    places = write("places.csv", ["place", "date", "cases"], rows)
    panel = ["--by", "place", "--unit", "day"]
    place = "place Tell: " + LOST + "2024-01-07 (cases = 4)"
    only_warning(hidden("forecast", places, *panel, "--horizon", 1, "--nsim", 10), place)
    only_warning(hidden("pfilter", places, *panel, "--reps", 1), place)


def states_and_checks():
    # About one particle in 2,000 is near this value.
    rare = write("rare.csv", ["time", "cases"], [[1, 3.2]])
    assert any("the states there" in text for text in hidden("pfilter", rare, "--states", "states.csv").warnings)
    only_warning(hidden("check", rare, "--reps", 2, "--nsim", 50), LOST)
    many = hidden("pfilter", rare, "--particles", 2e5)
    assert not many.warnings, many.said
    exact = -0.5 * (math.log(2 * math.pi * 1.01) + 3.2**2 / 1.01)
    assert abs(many.column("loglik")[0] - exact) < 0.15


def one_old_outlier_in_a_long_series():
    """It spoils the states at its own time, but not a forecast a year later."""
    cases = [int(row["cases"]) for row in run("measles", "simulate", "--seed", 1).rows]
    assert len(cases) > 200
    times = [row["time"] for row in run("measles", "data").rows]
    for place, alarms in ((len(cases) - 52, 0), (len(cases) - 1, 1)):
        rows = [[time, 5000 if k == place else count] for k, (time, count) in enumerate(zip(times, cases))]
        town = write("town.csv", ["time", "cases"], rows)
        people = write("people.csv", ["time", "pop", "birthrate"], [[1900, 38820, 737], [2100, 38820, 737]])
        result = run("measles", "forecast", "--data", town, "--covariates", people, "--horizon", 0.02,
                     "--nsim", 10, "--particles", 500, "--seed", 1)
        assert len(result.warnings) == alarms, result.said


def rare_paths():
    """The truth is -127.94. These filters agree on less, and their effective sizes stay in the thousands."""
    outbreak = ["--set", "Beta=15", "--set", "eta=0.06", "--seed", 1, "--particles", 2e4, "--reps", 3]
    result = run("sir", "pfilter", *outbreak)
    assert result.column("loglik")[0] + 3 * result.column("loglik.se")[0] < -127.94
    only_warning(result, "rests on rare paths")
    only_warning(run("sir", "mif2", *outbreak, "--rw-sd", "k=0.001", "--iterations", 1), "rests on rare paths")
    # Remedy of few_lineages.
    fit = ["--set", "Beta=4", "--set", "mu_IR=2", "--set", "eta=0.6", "--set", "rho=0.06"]
    for seed in range(1, 6):
        for particles in (100, 2000):
            assert not run("sir", "pfilter", *fit, "--seed", seed, "--particles", particles).warnings


def a_state_that_never_forgets():
    """No one of these data is a surprise, but together they put X at 4.8, beyond every particle."""
    steady = write("steady.csv", ["time", "cases"], [[t, 5] for t in range(1, 201)])
    for particles in (500, 2000):
        noisy = ["--set", "sd=3", "--particles", particles]
        # One filter has no standard error to give it away.
        only_warning(hidden("pfilter", steady, *noisy, "--reps", 1), "rests on rare paths")
        only_warning(hidden("forecast", steady, *noisy, "--horizon", 1, "--nsim", 10), "rests on rare paths")
    usual = write("usual.csv", ["time", "cases"], [[t, 0.5 + 3 * (-1) ** t] for t in range(1, 201)])
    assert not hidden("pfilter", usual, "--set", "sd=3").warnings
    assert not hidden("forecast", usual, "--set", "sd=3", "--horizon", 1, "--nsim", 10).warnings


forecast_far_from_every_particle()
a_state_that_never_forgets()
the_unit_and_the_date_are_named()
states_and_checks()
one_old_outlier_in_a_long_series()
rare_paths()
