"""The methods of a model, made from the library's own list of commands."""

import inspect
import keyword
import textwrap
from itertools import groupby
from typing import Any, Callable

from . import _front

# For each `argument_kind` of help.hpp. A number may also be text, such as "1/7".
TYPES = {
    "flag": "bool",
    "table": "Table",
    "result": "pd.DataFrame",
    "constants": "Mapping[str, npt.ArrayLike | Table] | pd.DataFrame | FilePath",
    "length": "float | str | datetime.timedelta",
    "time": "Time",
    "span": "tuple[Time, Time] | Time",
    "numbers": "Sequence[float] | str",
    "groups": "Sequence[Sequence[int] | int | str] | str",
    "path": "FilePath",
    "named ranges": "Mapping[str, Sequence[float] | str] | Sequence[str] | str",
    "named numbers": "Mapping[str, float | str] | pd.Series | Sequence[str] | str",
    "number": "float | str",
    "named values": "Mapping[str, Time | Sequence[Time]] | Sequence[str] | str",
    "names": "Sequence[str] | str",
    "text": "str",
}


class Methods:
    """Each command is added to this class below, as a method that calls `_run`."""

    def _run(self, method: str, given: dict[str, Any]) -> Any:
        raise NotImplementedError


def make_method(name: str, rows: list[list[str]]) -> Callable[..., Any]:
    """A method with a signature and a docstring, from its rows of `method_rows` in help.hpp."""

    def method(self: Methods, **given: Any) -> Any:
        return self._run(name, given)

    lines = [rows[0][1] + ".", "", "Parameters", "----------"]
    parameters = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)]
    for _, _, argument, kind, about in rows:
        argument += "_" if keyword.iskeyword(argument) else ""
        lines.append(argument)
        lines += textwrap.wrap(about, 76, initial_indent="    ", subsequent_indent="    ")
        by_name = inspect.Parameter.KEYWORD_ONLY
        parameters.append(inspect.Parameter(argument, by_name, default=None, annotation=TYPES[kind] + " | None"))
    method.__name__ = name
    method.__qualname__ = f"Model.{name}"
    method.__doc__ = "\n".join(lines)
    setattr(method, "__signature__", inspect.Signature(parameters))
    return method


METHODS = {
    name: make_method(name, list(rows))
    for name, rows in groupby(_front.methods(), lambda row: row[0])
}
for _name, _method in METHODS.items():
    setattr(Methods, _name, _method)


def stubs() -> str:
    """The text of _methods.pyi, which the build writes."""
    lines = [
        "import datetime",
        "import os",
        "from typing import Any, Mapping, Sequence, TypeVar, Union",
        "import numpy.typing as npt",
        "import pandas as pd",
        "FilePath = Union[str, os.PathLike[str]]",
        "Time = Union[float, str, datetime.date]",
        "Table = Union[pd.DataFrame, pd.Series, Mapping[str, Any], FilePath]",
        "Self = TypeVar('Self', bound='Methods')",
        "class Methods:",
    ]
    for name, method in METHODS.items():
        _, *parameters = inspect.signature(method).parameters.values()
        listed = ", ".join(f"{each.name}: {each.annotation} = None" for each in parameters)
        varies = any(each.name in ("arrays", "graphviz") for each in parameters)
        if name == "bind":
            lines.append(f"    def bind(self: Self, *, {listed}) -> Self:")
        else:
            result = "Any" if varies else "pd.DataFrame"
            lines.append(f"    def {name}(self, *, {listed}) -> {result}:")
        lines.append(f"        {method.__doc__!r}")
    return "\n".join(lines) + "\n"
