"""Simulate and fit partially observed Markov process models that are written in C++.

load_model() gives one of this package's models, and compile_model() one of your own. Each command is a method.
"""

from ._compile import compile_model
from ._errors import InputError, PompError, PompWarning, RunError
from ._model import Model, example_file, load_model
from ._results import Figure, figure, states

__all__ = [
    "Figure", "InputError", "Model", "PompError", "PompWarning", "RunError",
    "compile_model", "example_file", "figure", "load_model", "states",
]
