"""Simulate and fit partially observed Markov process models that are written in C++.

load_model() gives one of this package's models, and compile_model() one of your own. Each command is a method. It
gives a data frame, which the other functions here can ask for more.
"""

from ._answers import aic, coef, conditionals, confint, draws, loglik, means, paths, states, summary, traces
from ._errors import InputError, PompError, PompWarning, RunError
from ._model import Model, compile_model, example_file, load_model
from ._plot import plot
from ._results import Figure, figure

__all__ = [
    "Figure", "InputError", "Model", "PompError", "PompWarning", "RunError",
    "aic", "coef", "compile_model", "conditionals", "confint", "draws", "example_file", "figure", "load_model",
    "loglik", "means", "paths", "plot", "states", "summary", "traces",
]
