"""From what python.hpp gives to Python's values."""

import datetime
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd

from ._errors import InputError
from ._times import Clock

Column = tuple[str, str, Any, list[Any]]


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
    """A result that is text, with what came beside it."""

    attrs: dict[str, Any]


def as_number(label: str, number_type: str) -> Any:
    if label == "NA":
        return np.nan
    if number_type == "floating":
        return float(label)
    return int(label) if label.isdigit() else int(float(label))


def like_the_data(columns: list[Column], clock: Clock, label_types: Mapping[str, str]) -> list[Column]:
    """Gives times their zone back, as the one level of the kind "zoned", and labels their numbers."""
    restored = []
    for name, kind, values, levels in columns:
        if kind == "date" and name.lower() == clock.column and clock.zone is not None:
            kind, levels = "zoned", [clock.zone]
        elif kind == "text" and name.lower() in label_types:
            kind, levels = "numbered", [as_number(label, label_types[name.lower()]) for label in levels]
        restored.append((name, kind, values, levels))
    return restored


def from_days(days: Any) -> Any:
    """Before version 2, pandas holds dates outside the years 1677 to 2262 only as Python's own objects."""
    times = np.round(days * 86400).astype("int64").astype("datetime64[s]")
    try:
        pd.Series(np.array([times.min(), times.max()]) if times.size else times)
    except pd.errors.OutOfBoundsDatetime:
        return times.astype(object)
    return times


def from_column(kind: str, values: Any, levels: list[Any]) -> Any:
    """See FrameColumn in frame.hpp, and `like_the_data`, for the kinds."""
    if kind == "date":
        return from_days(values)
    if kind == "zoned":
        times = from_days(values)
        if times.dtype == object:
            return np.array([time.replace(tzinfo=datetime.timezone.utc) for time in times])
        return pd.DatetimeIndex(times, tz="UTC").tz_convert(levels[0])
    if kind == "numbered":
        return pd.Series(levels).to_numpy()[values.astype(int)]
    if kind == "text":
        return np.array(levels, dtype=object)[values.astype(int)]
    if kind != "id":
        return values
    if not np.isnan(values[0]):
        return values.astype("int64")
    first = int(np.nanmin(values))
    last = int(np.nanmax(values))
    codes = np.nan_to_num(values - first + 1).astype(int)
    return pd.Categorical.from_codes(codes, ["data", *range(first, last + 1)], ordered=True)


def from_columns(columns: list[Column]) -> dict[str, Any]:
    return {name: from_column(kind, values, levels) for name, kind, values, levels in columns}


def as_result(
    table: list[Column], quantiles: list[Column], text: str, svg: str, seed: str, arrays: bool
) -> Any:
    result: Any
    columns = from_columns(table)
    if arrays:
        time, *variables = columns
        matrices = {name: columns[name].reshape(-1, len(columns[time])).T for name in variables}
        result = Arrays(columns, **matrices)
    else:
        result = pd.DataFrame(columns, copy=False) if columns else Text(text)
    # Plain values only, since pandas copies, compares and saves them.
    kept = [(name, kind, values.tolist(), levels) for name, kind, values, levels in quantiles]
    beside = {"seed": int(seed) if seed else None, "figure": svg or None, "states": kept or None}
    result.attrs = {name: value for name, value in beside.items() if value is not None}
    return result


def found_beside(result: Any, what: str, argument: str) -> Any:
    """What came with a result because `argument` was True."""
    if what not in getattr(result, "attrs", {}):
        raise InputError(f"this result has no {what}; ask with {argument}=True")
    return result.attrs[what]


def figure(result: Any) -> Figure:
    """The picture of a result that was made with plot=True."""
    return Figure(found_beside(result, "figure", "plot"))


def states(result: Any) -> pd.DataFrame:
    """The filtered and smoothed quantiles of pfilter(states=True)."""
    kept = found_beside(result, "states", "states")
    columns = [(name, kind, np.array(values), levels) for name, kind, values, levels in kept]
    return pd.DataFrame(from_columns(columns))
