"""A compiled model, and how its methods are run."""

import platform
import secrets
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Optional, Union

import pandas as pd

from . import _front
from ._compile import KIT, FilePath, run_compiler
from ._errors import InputError, hear
from ._methods import Methods
from ._options import as_columns, as_options, number_types
from ._results import as_result, detail, is_unchanged, like_the_data, marks_of, packed, require_whole, required_detail
from ._times import Clock, text_of

PACKAGED_LIBRARY = KIT / ("pomp_models.dll" if sys.platform == "win32" else "pomp_models.so")

# For the library of a pickled model, the one that has been built in its place.
REBUILT: dict[str, str] = {}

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

    # A model that an earlier version pickled has none of these three of its own.
    _number_types: Mapping[str, str] = {}
    _source: Optional[str] = None
    _machine: Optional[str] = None

    def __init__(self, library: str, name: str, bound: tuple[dict[str, Any], ...] = (),
                 source: Optional[str] = None) -> None:
        self._library = library
        self._name = str(name)
        self._bound = bound
        self._source = source
        self._machine = platform.node() if library else None
        # Asking for its text also loads the model, and checks what has been bound to it.
        self._text = _front.text(self._handle(), hear)

    @property
    def params(self) -> dict[str, float]:
        """The parameters that a call has, unless it gives others."""
        return dict(zip(*_front.params(self._handle(), hear)))

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _usable_library(self) -> str:
        """That of a model which was pickled may need to be built again."""
        if not self._library:
            return str(PACKAGED_LIBRARY)
        if self._library in REBUILT and _front.loads(REBUILT[self._library]):
            return REBUILT[self._library]
        # Another machine's library may need another processor.
        if self._machine in (None, platform.node()) and _front.loads(self._library):
            return self._library
        if self._source is None:
            raise InputError(
                "this model was saved without its source, and its library is gone or is of another installation. "
                "Compile it again, with its bound arguments: compile_model(file, like=model)")
        REBUILT[self._library], _ = run_compiler(None, self._source, {})
        return REBUILT[self._library]

    def _handle(self) -> tuple[str, str, tuple[dict[str, Any], ...]]:
        return self._usable_library(), self._name, self._bound

    def _run(self, method: str, given: dict[str, Any]) -> Any:
        earlier = given.get("resume")
        options = as_options(given if earlier is None else with_memo(given, method))
        types = number_types(given["data"]) if "data" in options else self._number_types
        if method == "bind":
            model = Model(self._library and self._usable_library(), self._name, (*self._bound, options), self._source)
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
            table, details, text, svg, seed, arrays = _front.call(
                handle, method, clock.applied_to(options), spare_seed, bar.poll, hear
            )
        finally:
            bar.show("")
        details = {name: like_the_data(kept, clock, label_types) for name, kept in details.items()}
        result = as_result(like_the_data(table, clock, label_types), details, text, svg, seed, arrays)
        if details and "by" in holding:
            result.attrs["by"] = text_of(holding, "by")
        if "parameters" in details or "posterior" in details:
            result.attrs["marks"] = marks_of(result)
        if earlier is not None and method == "mif2":
            join_counts(earlier, result)
            join_traces(earlier, result)
        return result


def with_memo(given: dict[str, Any], method: str) -> dict[str, Any]:
    """The library takes the memo of a result, and for a search its rows as the starts."""
    memo = detail(given["resume"], "memo")
    if memo is None:
        raise InputError(f"`resume` takes a result of {method}")
    if method != "mif2":
        require_whole(given["resume"], "to go on")
        return {**given, "resume": memo}
    if given.get("params") is not None:
        raise InputError("`resume` excludes `params`")
    return {**given, "resume": memo, "params": given["resume"]}


def join_counts(earlier: pd.DataFrame, result: pd.DataFrame) -> None:
    """What the earlier search estimated is still an estimate. If this one left it alone, their count is not known."""
    then, now = (required_detail(each, "parameters", "") for each in (earlier, result))
    if (then["estimated"] > now["estimated"]).any() or required_detail(earlier, "counts", "")["df"].isna().any():
        observed = required_detail(result, "counts", "")["nobs"].to_numpy()
        result.attrs["counts"] = packed([("df", "number", observed * float("nan"), []),
                                         ("nobs", "number", observed, [])])
    either = then["estimated"].clip(lower=now["estimated"]).to_numpy(dtype=float)
    result.attrs["parameters"] = packed([("name", "text", now.index.to_numpy(dtype=float), list(now["name"])),
                                         ("estimated", "number", either, [])])


def join_traces(earlier: pd.DataFrame, result: pd.DataFrame) -> None:
    """Traces are joined if all the starts went on, in their order."""
    old, new = detail(earlier, "traces"), detail(result, "traces")
    if old is None or new is None or list(old) != list(new):
        return
    if not is_unchanged(earlier):
        return
    both = pd.concat([old, new[new[".iteration"] > old[".iteration"].max()]]).sort_values([".start", ".iteration"])
    result.attrs["traces"] = packed([(name, "number", values, []) for name, values in as_columns(both)])


def compile_model(file: Union[FilePath, None] = None, *, code: Optional[str] = None, name: str = "",
                  sizes: Optional[Mapping[str, int]] = None, like: Optional[Model] = None) -> Model:
    """Compile a model that ends with POMP_EXPORT, unless it is unchanged.

    `name` chooses among several. `sizes` are whole numbers that its text may use, as for its arrays. It gets the bound
    arguments of the model `like`.
    """
    if (file is None) == (code is None):
        raise InputError("give either a `file` or its `code`")
    library, source = run_compiler(file, code or "", sizes or {})
    model = Model(library, name, () if like is None else like._bound, source)
    model._number_types = {} if like is None else like._number_types
    return model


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
