"""The methods of a model, made from the library's own list of commands."""

import inspect
import keyword
import textwrap
from itertools import groupby
from typing import Any, Callable

from . import _front

TYPES = {"flag": "bool | None", "table": "Table | None", "value": "Value | None"}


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
        parameters.append(inspect.Parameter(argument, by_name, default=None, annotation=TYPES[kind]))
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
        "from typing import Any, Iterable, Mapping, TypeVar, Union",
        "import pandas as pd",
        "Value = Union[str, float, datetime.date, os.PathLike[str], Mapping[str, Any], Iterable[Any]]",
        "Table = Union[pd.DataFrame, pd.Series, Mapping[str, Any], str, os.PathLike[str]]",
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
