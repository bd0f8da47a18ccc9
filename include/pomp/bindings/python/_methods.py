"""The methods of a model, made from the library's own list of commands. The build writes their stubs with `stubs`."""

import inspect
import keyword
import textwrap
from itertools import groupby
from typing import Any, Callable

from . import _front

TYPES = {"flag": "bool | None", "table": "Table | None", "value": "Value | None"}


class Methods:
    def _run(self, method: str, given: dict[str, Any]) -> Any:
        raise NotImplementedError


def make_method(name: str, rows: list[list[str]]) -> Callable[..., Any]:
    def method(self: Methods, **given: Any) -> Any:
        return self._run(name, given)

    lines = [rows[0][1] + ".", "", "Parameters", "----------"]
    parameters = [inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)]
    for _, _, argument, kind, about in rows:
        argument += "_" if keyword.iskeyword(argument) else ""
        lines += [argument, *textwrap.wrap(about, 76, initial_indent="    ", subsequent_indent="    ")]
        parameters.append(
            inspect.Parameter(argument, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=TYPES[kind]))
    method.__name__, method.__qualname__, method.__doc__ = name, f"Model.{name}", "\n".join(lines)
    setattr(method, "__signature__", inspect.Signature(parameters))
    return method


METHODS = {name: make_method(name, list(rows)) for name, rows in groupby(_front.methods(), lambda row: row[0])}
for _name, _method in METHODS.items():
    setattr(Methods, _name, _method)


def stubs() -> str:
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
        owner, result = ("self: Self", "Self") if name == "bind" else ("self", "Any" if varies else "pd.DataFrame")
        lines += [f"    def {name}({owner}, *, {listed}) -> {result}:", f"        {method.__doc__!r}"]
    return "\n".join(lines) + "\n"
