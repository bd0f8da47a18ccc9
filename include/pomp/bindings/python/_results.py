"""From what python.hpp gives to Python's values."""

import base64
import datetime
import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Optional, Union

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


def packed(columns: list[Column]) -> str:
    """pandas copies, compares and saves what is in `attrs`, which it does best with one string."""
    return json.dumps([(name, kind, base64.b64encode(values.tobytes()).decode(), levels)
                       for name, kind, values, levels in columns])


def detail(result: Any, name: str) -> Optional[pd.DataFrame]:
    """The table that a result keeps under a name. Version 0.2 kept its states as lists."""
    kept = getattr(result, "attrs", {}).get(name)
    if kept is None:
        return None
    columns = [(title, kind, np.frombuffer(base64.b64decode(values)) if isinstance(values, str) else np.array(values),
                levels) for title, kind, values, levels in (json.loads(kept) if isinstance(kept, str) else kept)]
    return pd.DataFrame(from_columns(columns), copy=True)


def required_detail(result: Any, name: str, remedy: str) -> pd.DataFrame:
    found = detail(result, name)
    if found is None:
        raise InputError(f"this result has no {name}; {remedy}")
    return found


def digest(result: pd.DataFrame, names: list[str]) -> str:
    return hashlib.sha256(result.reindex(columns=names).to_numpy(dtype=float).tobytes()).hexdigest()


def marks_of(result: pd.DataFrame) -> str:
    """What shows later whether a result's rows are still those that it came with."""
    is_panel = "by" in result.attrs
    names = [name for name in result.columns[int(is_panel):] if result[name].dtype == float]
    return json.dumps({"names": names, "digest": digest(result, names),
                       "units": result.iloc[:, 0].nunique() if is_panel else 1})


def is_unchanged(result: pd.DataFrame) -> bool:
    marks = json.loads(result.attrs["marks"])
    return bool(digest(result, marks["names"]) == marks["digest"])


def require_whole(result: pd.DataFrame, purpose: str) -> None:
    if not is_unchanged(result):
        raise InputError(f"rows were picked, moved or changed; use the result as it came {purpose}")


def detail_of_whole(result: pd.DataFrame, name: str, remedy: str) -> pd.DataFrame:
    """A detail that holds for the result as a whole, and not for some of its rows."""
    found = required_detail(result, name, remedy)
    require_whole(result, f"for its {name}")
    return found


def as_result(table: list[Column], details: Mapping[str, list[Column]], text: str, svg: str, seed: str,
              arrays: bool) -> Any:
    result: Any
    columns = from_columns(table)
    if arrays:
        time, *variables = columns
        matrices = {name: columns[name].reshape(-1, len(columns[time])).T for name in variables}
        result = Arrays(columns, **matrices)
    else:
        result = pd.DataFrame(columns, copy=False) if columns else Text(text)
    beside = {"seed": int(seed) if seed else None, "figure": svg or None, "rows": len(result) if details else None}
    result.attrs = {name: value for name, value in beside.items() if value is not None}
    result.attrs.update({name: packed(kept) for name, kept in details.items()})
    return result


def figure(result: Any) -> Figure:
    """The picture of a result that was made with plot=True."""
    if "figure" not in getattr(result, "attrs", {}):
        raise InputError("this result has no figure; ask with plot=True")
    return Figure(result.attrs["figure"])
