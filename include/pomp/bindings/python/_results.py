"""From what python.hpp gives to Python's values."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import InputError

Column = tuple[str, str, Any, list[str]]


@dataclass(frozen=True)
class Figure:
    """A picture, which shows in a notebook."""

    svg: str = field(repr=False)

    def save(self, path: Union[str, "os.PathLike[str]"]) -> None:
        if Path(path).suffix.lower() != ".svg":
            raise InputError("a figure is SVG, so name the file .svg")
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class Arrays(dict[str, Any]):
    """The times, and a matrix of time by replicate for each variable."""

    attrs: dict[str, Any]


class Text(str):
    attrs: dict[str, Any]


def from_column(kind: str, values: Any, levels: list[str]) -> Any:
    if kind == "date":
        return np.round(values * 86400).astype("int64").astype("datetime64[s]")
    if kind == "text":
        return np.array(levels, dtype=object)[values.astype(int)]
    if kind != "id":
        return values
    if not np.isnan(values[0]):
        return values.astype("int64")
    first, last = int(np.nanmin(values)), int(np.nanmax(values))
    codes = np.nan_to_num(values - first + 1).astype(int)
    return pd.Categorical.from_codes(codes, ["data", *range(first, last + 1)], ordered=True)


def from_columns(columns: list[Column]) -> dict[str, Any]:
    return {name: from_column(kind, values, levels) for name, kind, values, levels in columns}


def as_result(table: list[Column], quantiles: list[Column], text: str, svg: str, seed: str, arrays: bool) -> Any:
    result: Any
    columns = from_columns(table)
    if arrays:
        time, *variables = columns
        result = Arrays(columns, **{name: columns[name].reshape(-1, len(columns[time])).T for name in variables})
    else:
        result = pd.DataFrame(columns, copy=False) if columns else Text(text)
    # Plain values only, since pandas copies, compares and saves them.
    kept = [(name, kind, values.tolist(), levels) for name, kind, values, levels in quantiles]
    beside = {"seed": int(seed) if seed else None, "figure": svg or None, "states": kept or None}
    result.attrs = {name: value for name, value in beside.items() if value is not None}
    return result


def found_beside(result: Any, what: str, argument: str) -> Any:
    if what not in getattr(result, "attrs", {}):
        raise InputError(f"this result has no {what}; ask with {argument}=True")
    return result.attrs[what]


def figure(result: Any) -> Figure:
    """The picture of a result that was made with plot=True."""
    return Figure(found_beside(result, "figure", "plot"))


def states(result: Any) -> pd.DataFrame:
    """The filtered and smoothed quantiles of pfilter(states=True)."""
    kept = found_beside(result, "states", "states")
    return pd.DataFrame(from_columns([(name, kind, np.array(values), levels) for name, kind, values, levels in kept]))
