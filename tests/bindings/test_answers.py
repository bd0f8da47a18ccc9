"""What results can be asked, and what models can be given."""

import datetime
import math
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from matplotlib.figure import Figure

import pompcpp

consett = pd.read_csv(pompcpp.example_file("Measles_Consett_1948.csv"))
guess = {"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06}
sir = pompcpp.load_model("sir").bind(data=consett, params=guess, seed=1)
root = Path(__file__).parents[2]


def test_an_exact_fit_answers_as_rs_pomp_does():
    best = sir.fit(process="ode", estimate=["Beta", "rho"], intervals=True)
    assert pompcpp.coef(best)[["Beta", "rho"]].tolist() == pytest.approx([3.983811, 0.0675652], rel=1e-4)
    assert pompcpp.aic(best) == pytest.approx(2 * 107.26677 + 2 * 2)
    lower, upper = pompcpp.confint(best).loc["Beta"]
    assert math.log(upper / lower) == pytest.approx(2 * 1.96 * 0.00357, rel=0.03)
    assert pompcpp.summary(best).loc["Beta", "upper"] == upper
    profile = sir.match(estimate="rho", over={"Beta": (3.94, 4.03, 19)})
    assert pompcpp.confint(profile).loc["Beta"].tolist() == pytest.approx([lower, upper], rel=1e-3)


def test_a_panel_answers_for_each_unit():
    towns = pd.concat([consett.assign(town="A"), consett.assign(town="B")])
    both = sir.pfilter(data=towns, by="town", set={"rho[B]": 0.07}, reps=1, keep=True)
    assert pompcpp.coef(both)["rho"].to_dict() == {"A": 0.06, "B": 0.07}
    assert pompcpp.conditionals(both)["cond.loglik"].sum() == pytest.approx(pompcpp.loglik(both))
    assert len(pompcpp.means(pickle.loads(pickle.dumps(both)))) == 2 * 53 * 4


def test_a_search_goes_on_with_the_steps_that_it_had_reached():
    first = sir.mif2(rw_sd={"rho": 0.02}, cooling=1e-6, iterations=50, particles=200, starts=2)
    more = sir.mif2(resume=first, iterations=3)
    assert pompcpp.traces(more)[".iteration"].tolist() == 2 * list(range(54))
    assert more["rho"].tolist() == pytest.approx(first["rho"].tolist(), rel=1e-5)


@pytest.mark.filterwarnings("ignore::pompcpp.PompWarning")
def test_a_chain_goes_on_to_the_draws_of_a_longer_one():
    settings = {"prior": {"rho": ("uniform", 0, 0.2)}, "particles": 50, "warmup": 50, "chains": 2}
    long = sir.pmcmc(resume=sir.pmcmc(**settings, iterations=40), iterations=20)
    assert long["rho"].tolist() == sir.pmcmc(**settings, iterations=60)["rho"].tolist()
    draws = xarray.Dataset({name: (("chain", "draw"), values) for name, values in pompcpp.draws(long).items()})
    assert draws["rho"].sel(chain=1).values.tolist() == long["rho"][long[".chain"] == 2].tolist()


def test_a_plot_has_the_data_on_the_users_figure():
    axes, = pompcpp.plot(sir.simulate(nsim=3), Figure()).axes
    assert len(axes.lines) == 4 and axes.lines[-1].get_ydata().tolist() == consett["cases"].tolist()


def test_components_dates_and_lengths():
    assert sir.params["rho"] == 0.06
    density = sir.dmeasure(x=sir.rinit().assign(H=100), y={"reports": 0}, at=1)["log.density"][0]
    assert density == pytest.approx(10 * math.log(10 / 16))
    dated = sir.bind(data=pd.DataFrame({"date": pd.date_range("1948-01-10", periods=3, freq="7D"), "cases": [0, 0, 2]}))
    ahead = dated.forecast(t0=datetime.date(1948, 1, 4), horizon=datetime.timedelta(weeks=2), nsim=1)
    assert ahead["date"].tolist() == list(pd.to_datetime(["1948-01-31", "1948-02-07"]))


def test_constants_and_a_pickle_that_compiles_itself(tmp_path):
    code = re.search(r"// ages.hpp.*?(?=```)", (root / "docs/recipes.md").read_text(), re.S)[0]
    (tmp_path / "inner.hpp").write_text("#pragma once\n" + code)
    (tmp_path / "outer.hpp").write_text('#include "inner.hpp"\n#include "inner.hpp"\n')
    people = pd.Series({"young": 2e6, "old": 6e6})
    contacts = pd.DataFrame([[9, 4.5], [1.5, 6]], people.index, people.index)
    ages = pompcpp.compile_model(tmp_path / "outer.hpp", sizes={"groups": 2}).bind(
        constants={"contacts": contacts[["old", "young"]], "people": people}, data={"time": [500]}, t0=0,
        params={"q": 0.05, "gamma": 0.25})
    spared = ages.simulate()[["S_1", "S_2"]].to_numpy()[0] / people.to_numpy()
    assert np.log(spared) == pytest.approx(-0.2 * contacts.to_numpy() @ (1 - spared), abs=1e-4)
    assert ages.simulate(constants={"contacts": contacts.to_numpy()})["S_1"][0] == spared[0] * 2e6
    with pytest.raises(pompcpp.InputError, match="same labels in different orders"):
        ages.simulate(constants={"people": people[::-1]})
    assert ages.simulate(constants={"contacts": xarray.DataArray(contacts[["old", "young"]])}).equals(ages.simulate())
    with pytest.raises(pompcpp.InputError, match="same labels in different orders"):
        ages.simulate(constants={"contacts": pd.DataFrame(contacts.to_numpy(), [5, 65], [5, 65]),
                                 "people": pd.Series({65: 6e6, 5: 2e6})})

    saved = pickle.dumps(ages)
    for path in [*tmp_path.iterdir(), *Path(os.environ["POMP_CACHE"]).glob("*/*.so")]:
        path.unlink()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).simulate()['S_1'][0])"
    found = subprocess.run([sys.executable, "-c", script], input=saved, capture_output=True, check=True)
    assert float(found.stdout) == pytest.approx(spared[0] * 2e6)


def test_a_compiled_model_of_version_0_2_says_how_to_bring_it_back():
    # That version kept these members, and its library is gone.
    old = pickle.loads((Path(__file__).parent / "saved_0_2.pickle").read_bytes())
    old._library = "/gone.so"
    assert "bound: " in repr(old)
    with pytest.raises(pompcpp.InputError, match=r"compile_model\(file, like=model\)"):
        old.data()
    code = (Path(__file__).parent / "decay.hpp").read_text().replace("POMP_PARAMS(mu)", "POMP_PARAMS(mu, Beta)")
    assert pompcpp.compile_model(code=code.replace("#pragma once", ""), like=old).data()["count"].tolist() == [3, 4]


def test_a_panels_draws_have_a_name_for_each_units_own_parameter():
    towns = pd.concat([consett[:15].assign(town=label) for label in (30, 4)])
    with pytest.warns(pompcpp.PompWarning):
        chain = sir.pmcmc(data=towns, by="town", prior={"rho": ("uniform", 0, 0.2), "k": ("uniform", 5, 20)},
                          specific="rho", particles=50, warmup=50, iterations=30, chains=2)
    found = pompcpp.draws(chain.sort_values("rho"))
    assert found["k"].shape == (2, 30)
    assert list(found["rho[4]"].ravel()) == list(chain["rho"][chain["town"] == 4])
    with pytest.raises(pompcpp.InputError, match="rows were picked"):
        pompcpp.summary(chain.assign(rho=2 * chain["rho"]))


def test_what_holds_for_a_whole_result_is_not_given_for_a_part():
    sets = sir.pfilter(params={"Beta": [3.8, 4]}, keep=True)
    with pytest.raises(pompcpp.InputError, match="rows were picked"):
        pompcpp.conditionals(sets[:1])
    small = {"iterations": 2, "particles": 200}
    two = sir.mif2(rw_sd={"rho": 0.02, "k": 0.02}, starts=2, **small)
    other = sir.mif2(resume=two, rw_sd={"Beta": 0.01}, **small)
    assert np.isnan(pompcpp.aic(other)) and set(pompcpp.summary(other).index) == {"Beta", "rho", "k"}
    assert pompcpp.traces(sir.mif2(resume=two[::-1].reset_index(drop=True), **small))[".iteration"].min() == 2
