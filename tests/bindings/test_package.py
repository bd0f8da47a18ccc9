"""Run by .ci/bindings, which sets POMP_SIR to the command-line program."""

import datetime
import inspect
import io
import math
import multiprocessing
import operator
import os
import pickle
import re
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pompcpp

consett = pd.read_csv(pompcpp.example_file("Measles_Consett_1948.csv"))
fit = {"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06}
sir = pompcpp.load_model("sir").bind(data=consett, params=fit)


def printed(*words):
    return subprocess.run([os.environ["POMP_SIR"], *words], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("line, arguments", [
    ("simulate --nsim 70 --first 3", dict(nsim=70, first=np.int32(3))),
    ("simulate --process gillespie --nsim 50 --summary", dict(process="gillespie", nsim=50.0, summary=True)),
    ("profile --over rho=0.05:0.07:2 --reps 2", dict(over={"rho": (0.05, 0.07, 2)}, reps=2)),
    ("mif2 --rw-sd Beta=0.02 --iterations 2 --from 1", dict(rw_sd=pd.Series({"Beta": 0.02}), iterations=2, from_=1)),
    ("abc --prior rho=uniform:0:1 --draws 100 --simulations 2000",
     dict(prior={"rho": ("uniform", 0, 1)}, draws=100, simulations=2000)),
])
@pytest.mark.filterwarnings("ignore::pompcpp.PompWarning")
def test_a_seed_gives_the_numbers_of_the_command_line(line, arguments):
    words = [*line.split(), "--seed=1", *(f"--set={name}={value}" for name, value in fit.items())]
    expected = pd.read_csv(io.StringIO(printed(*words)), float_precision="round_trip")
    found = getattr(sir, words[0])(seed=1, **arguments)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, check_exact=True)


def test_every_flag_is_an_argument_with_help_and_a_stub():
    stubs = (Path(pompcpp.__file__).parent / "_methods.pyi").read_text()
    commands = re.findall(r"^  ([a-z]\w+) ", printed("--help"), re.MULTILINE)
    assert "pmcmc" in commands
    for command in commands:
        flags = set(re.findall(r"^  --([\w-]+)", printed(command, "--help"), re.MULTILINE)) - {"out"}
        assert "--" not in getattr(sir, command).__doc__.replace("----------", "")
        stub = re.search(f"def {command}\\(.*", stubs).group()
        for name in (re.sub("^from$", "from_", flag.replace("-", "_")) for flag in flags):
            assert name in inspect.signature(getattr(sir, command)).parameters
            assert f"\n{name}\n" in getattr(sir, command).__doc__ and f" {name}: " in stub


def test_arrays_are_time_by_replicate():
    arrays = sir.simulate(nsim=20000, seed=1, arrays=True)
    assert arrays["S"].shape == (53, 20000) and arrays["week"].tolist() == list(range(1, 54))
    assert arrays["S"][:, -1].tolist() == sir.simulate(first=20000, seed=1)["S"].tolist()


def test_dates_and_missing_values_go_in_and_come_out():
    days = pd.date_range("2024-03-03", periods=3, freq="7D")
    cases = pd.array([1, None, 2], dtype="Int64")
    for data in (pd.DataFrame({"date": days, "cases": cases}), pd.Series(cases, days),
                 pd.DataFrame({"cases": cases}, days.to_period("W")), {"date": days.date, "cases": [1, math.nan, 2]}):
        seen = sir.data(data=data)
        assert seen["date"].tolist() == days.tolist()
        np.testing.assert_array_equal(seen["reports"], [1, np.nan, 2])
    runs = sir.simulate(data=pd.Series(cases, days), from_=datetime.date(2024, 3, 10), nsim=2, include_data=True)
    assert runs[".id"].tolist() == ["data", "data", 1, 1, 2, 2]


def test_a_panels_fit_is_read_back():
    panel = sir.bind(data=pd.concat([consett.assign(town=name) for name in ("Zo\u00eb", "7")]), by="town")
    found = panel.mif2(rw_sd={"rho": 0.02}, specific="rho", iterations=2, seed=1)
    assert found["town"].tolist() == ["Zo\u00eb", "7"] and found["rho"].nunique() == 2
    assert panel.pfilter(params=found, seed=1)["rho"].tolist() == found["rho"].tolist()
    assert set(panel.check(params=found, seed=1)["town"]) == {"Zo\u00eb", "7"}


def test_figures_and_states_come_beside_the_table(tmp_path):
    result = sir.pfilter(reps=2, plot=True, states=True, seed=1)
    assert set(pompcpp.states(result)["kind"]) == {"filtered", "smoothed"}
    assert len(pd.concat([result, result.copy()])) == 2
    pompcpp.figure(result).save(tmp_path / "filter.svg")
    assert (tmp_path / "filter.svg").read_text() == pompcpp.figure(result)._repr_svg_() != ""
    assert sir.describe(graphviz=True).startswith("digraph")


def test_errors_and_warnings_are_pythons_own():
    with pytest.raises(ValueError, match="did you mean 'particles'"):
        sir.pfilter(J=10)
    with pytest.raises(pompcpp.RunError, match="flow I -> R"):
        sir.simulate(process="binomial", set={"mu_IR": 9})
    with pytest.warns(pompcpp.PompWarning, match="`rtol` has no effect") as heard:
        sir.simulate(rtol=1e-3)
    assert heard[0].filename == __file__


towns = {"week": [1, 1, 2, 2], "town": ["St Ives", "Ely"] * 2, "cases": [4, 3, 2, 1]}
skipping = consett.drop([19, 20, 21])


@pytest.mark.parametrize("method, data, remedy, rows", [
    ("simulate", skipping, 'gaps="span"', 50),
    ("simulate", skipping, 'gaps="missing"', 53),
    ("simulate", {"week": [0, 1, 2], "cases": [2, 1, 3]}, "t0=-1", 3),
    ("data", towns, "sum=True", 2),
    ("data", towns, 'where={"town": "St Ives"}', 2),
])
@pytest.mark.filterwarnings("error::pompcpp.PompWarning")
def test_a_remedy_is_in_pythons_spelling_and_works_when_pasted(method, data, remedy, rows):
    run = getattr(sir, method)
    with pytest.raises((pompcpp.PompWarning, pompcpp.InputError), match=re.escape(remedy)) as said:
        run(data=data)
    assert not re.search("--|::", str(said.value))
    assert len(eval(f"run(data=data, {remedy})", {"run": run, "data": data})) == rows


def test_patterns_keywords_and_tables_are_in_pythons_spelling_too():
    with pytest.raises(pompcpp.InputError, match=re.escape('rw_sd={"NAME": SD}')):
        sir.mif2()
    with pytest.raises(pompcpp.InputError, match="between `from_` and `to`"):
        sir.data(from_=100)
    details = sir.check(particles=100, reps=2, nsim=20, seed=1)["detail"]
    assert details.str.contains("with `estimate`").any()


@pytest.mark.filterwarnings("ignore::pompcpp.PompWarning")
def test_no_argument_crashes_python():
    odd = [math.nan, -1, 10**400, "", "\0", b"x", [], {}, [None], [[[1]]], {1: {}}, sum, object(), 1j, np.eye(2),
           np.array(1), pd.DataFrame(), consett[:0], consett[["week", "week"]], True, pd.NaT, "\u00e9" * 99]
    refused = 0
    for name in inspect.signature(sir.simulate).parameters:
        for value in odd:
            try:
                sir.simulate(**{name: value})
            except pompcpp.PompError:
                refused += 1
    assert refused > 600


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_workers_give_the_same_numbers(start):
    run = operator.methodcaller("pfilter", reps=2, seed=1, threads=2)
    expected = run(sir)
    with multiprocessing.get_context(start).Pool(2) as pool:
        assert all(found.equals(expected) for found in pool.map(run, [sir, sir]))


def test_a_model_that_version_0_2_pickled_still_runs():
    saved = pickle.loads((Path(__file__).parent / "saved_0_2.pickle").read_bytes())
    assert saved.data().values.tolist() == [["1", 1, 3], ["2", 1, 4]]
    assert saved.bind(set={"Beta": 5}).pfilter(seed=1)["Beta"].tolist() == [5, 5]


def test_another_thread_can_run_and_send_ctrl_c(capsys):
    # A background job starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sir.mif2(rw_sd={"Beta": 0.02}, iterations=1e6, starts=2, progress=True)
    assert "0%" in capsys.readouterr().err
    assert len(sir.simulate()) == 53


def test_fit_shows_its_stage_and_gives_the_numbers_of_the_command_line(capsys):
    found = sir.fit(estimate=["Beta", "rho"], box={"eta": (0.2, 0.9)}, seed=1, threads=1, progress=True)
    assert "best so far -10" in capsys.readouterr().err
    values = [word for name, value in fit.items() for word in ("--set", f"{name}={value}")]
    text = printed("fit", *values, "--estimate", "Beta", "--estimate", "rho", "--box", "eta=0.2:0.9", "--seed", "1")
    assert found["loglik"][0] == float(text.splitlines()[1].split(",")[-2])


def test_code_is_compiled_and_reloaded():
    code = (Path(__file__).parent / "decay.hpp").read_text()
    for start in (100, 300, 100):
        model = pompcpp.compile_model(code=code.replace("= 100", f"= {start}").replace("#pragma once", ""))
        found = model.simulate(data={"time": [2]}, t0=0, params={"mu": 0.5})
        assert found["N"][0] == pytest.approx(start / math.e)
    with pytest.raises(pompcpp.InputError, match="exports no model"):
        pompcpp.compile_model(code="struct Nothing {};")


def test_the_guided_filter_finds_a_likelihood_of_rare_paths():
    rare = {"Beta": 15, "mu_IR": 0.5, "eta": 0.06, "rho": 0.5}
    found = sir.pfilter(params=rare, filter="guided", particles=200, seed=1)
    assert found["loglik"][0] == pytest.approx(-127.94, abs=0.2)


def test_ctrl_c_stops_one_long_interval():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        # Left alone, this takes days. Hardly anyone recovers, so the outbreak cannot die out early.
        params = {"N": 1e13, "eta": 0.9, "mu_IR": 1e-9}
        sir.simulate(data={"time": [100]}, params=params, process="gillespie", max_events=1e15, seed=1)
