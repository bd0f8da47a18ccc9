"""The Python package of version 0.2, as a script used it."""

import pytest

import pompcpp


def test_released_names(tmp_path):
    data = pompcpp.example_file(name="Measles_Consett_1948.csv")
    sir: pompcpp.Model = pompcpp.load_model(name="sir").bind(data=data, set={"Beta": 15}, seed=1)
    runs = sir.simulate(params={"eta": 0.06}, nsim=20, from_=1, arrays=True, progress=False)
    assert runs["reports"].sum() == 8807 and runs.attrs["seed"] == 1
    filtered = sir.pfilter(params={"Beta": 4, "mu_IR": 2, "eta": 0.6, "rho": 0.06}, plot=True, states=True)
    picture: pompcpp.Figure = pompcpp.figure(filtered)
    picture.save(tmp_path / "filter.svg")
    assert len(pompcpp.states(filtered)) == 2 * 53 * 4 and "<svg" in picture.svg
    with pytest.raises(pompcpp.InputError):
        pompcpp.compile_model(file=None, code=None, name="sir")
    assert issubclass(pompcpp.RunError, pompcpp.PompError) and issubclass(pompcpp.PompWarning, Warning)
