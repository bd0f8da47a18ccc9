import secrets
import sys
from pathlib import Path
from typing import Any, Optional

from . import _front
from ._errors import InputError, hear
from ._methods import Methods
from ._options import as_options
from ._results import as_result

KIT = Path(__file__).parent / "kit"


class ProgressBar:
    """Shows once a run has lasted half a second."""

    def __init__(self, wanted: Optional[bool]) -> None:
        self.wanted = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
        self.polls = 0

    def poll(self, fraction: float) -> None:
        self.polls += 1
        self.show(f"[{'#' * int(40 * fraction):40}] {fraction:4.0%}")

    def show(self, text: str) -> None:
        if self.wanted and self.polls >= 5:
            print(f"\r{text:47}\r", end="", file=sys.stderr, flush=True)


class Model(Methods):
    """A compiled model, from load_model() or compile_model(). It never changes, and it can be pickled."""

    def __init__(self, library: str, name: str, bound: tuple[dict[str, Any], ...] = ()) -> None:
        self._library, self._name, self._bound = library, str(name), bound
        self._text = _front.text(self._handle(), hear)

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _handle(self) -> tuple[str, str, tuple[dict[str, Any], ...]]:
        return self._library or str(KIT / "pomp_models.so"), self._name, self._bound

    def _run(self, method: str, given: dict[str, Any]) -> Any:
        options = as_options(given)
        if method == "bind":
            return Model(self._library, self._name, (*self._bound, options))
        bar = ProgressBar(options.get("progress"))
        try:
            return as_result(*_front.call(self._handle(), method, options, secrets.randbelow(10**12), bar.poll, hear))
        finally:
            bar.show("")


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
