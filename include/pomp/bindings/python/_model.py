"""A compiled model, and how its methods are run."""

import secrets
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional

from . import _front
from ._errors import InputError, hear
from ._methods import Methods
from ._options import as_options, number_types
from ._results import as_result, like_the_data
from ._times import Clock, text_of

KIT = Path(__file__).parent / "kit"

# The library polls ten times a second.
POLLS_BEFORE_BAR = 5


class ProgressBar:
    """Shows once a run has lasted half a second."""

    def __init__(self, wanted: Optional[bool]) -> None:
        if wanted is None:
            wanted = sys.stderr.isatty() or "ipykernel" in sys.modules
        self.wanted = wanted
        self.polls = 0
        self.width = 0

    def poll(self, fraction: float, status: str) -> None:
        self.polls += 1
        self.show(f"{fraction:4.0%}  {status}" if status else f"[{'#' * int(40 * fraction):40}] {fraction:4.0%}")

    def show(self, text: str) -> None:
        if self.wanted and self.polls >= POLLS_BEFORE_BAR:
            # Spaces cover what is left of a longer line.
            self.width = max(self.width, len(text))
            print(f"\r{text.ljust(self.width)}\r", end="", file=sys.stderr, flush=True)


class Model(Methods):
    """A compiled model, from load_model() or compile_model(). It never changes, and it can be pickled."""

    # Those of the bound data. A model that an earlier version pickled has none of its own.
    _number_types: Mapping[str, str] = {}

    def __init__(self, library: str, name: str, bound: tuple[dict[str, Any], ...] = ()) -> None:
        self._library = library
        self._name = str(name)
        self._bound = bound
        # Asking for its text also loads the model, and checks what has been bound to it.
        self._text = _front.text(self._handle(), hear)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _handle(self) -> tuple[str, str, tuple[dict[str, Any], ...]]:
        return self._library or str(KIT / "pomp_models.so"), self._name, self._bound

    def _run(self, method: str, given: dict[str, Any]) -> Any:
        options = as_options(given)
        types = number_types(given["data"]) if "data" in options else self._number_types
        if method == "bind":
            model = Model(self._library, self._name, (*self._bound, options))
            model._number_types = types
            return model
        holding = {name: value for layer in (*self._bound, options) for name, value in layer.items()}
        clock = Clock(holding)
        label_types = {name: kind for name, kind in types.items() if name == text_of(holding, "by")}
        library, name, bound = self._handle()
        handle = (library, name, tuple(map(clock.applied_to, bound)))
        bar = ProgressBar(options.get("progress"))
        spare_seed = secrets.randbelow(10**12)
        try:
            table, quantiles, text, svg, seed, arrays = _front.call(
                handle, method, clock.applied_to(options), spare_seed, bar.poll, hear
            )
        finally:
            bar.show("")
        table, quantiles = (like_the_data(each, clock, label_types) for each in (table, quantiles))
        return as_result(table, quantiles, text, svg, seed, arrays)


def load_model(name: str = "") -> Model:
    """One of the models that this package was built with."""
    return Model("", name)


def example_file(name: str) -> Path:
    """The path of the example data, or of an example model to copy."""
    folder = KIT / "examples"
    known = sorted(str(path.relative_to(folder)) for path in folder.rglob("*.*"))
    if name not in known:
        raise InputError("the example files are " + ", ".join(known))
    return folder / name
