"""From Python's values to what python.hpp reads."""

import datetime
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError


def as_text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "NA"
    if isinstance(value, pd.Period):
        value = value.end_time.date()
    if isinstance(value, (datetime.datetime, np.datetime64)):
        return str(pd.Timestamp(value).strftime("%Y-%m-%dT%H:%M:%S")).removesuffix("T00:00:00")
    if isinstance(value, (float, np.floating)):
        return repr(float(value)).removesuffix(".0")
    return os.fsdecode(value) if isinstance(value, (os.PathLike, bytes)) else str(value)


def is_single(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim == 0
    return isinstance(value, (str, bytes)) or not isinstance(value, Iterable)


def as_entry(value: Any, name: str) -> list[str]:
    values = [value] if is_single(value) else list(value)
    plain = (str, bytes, os.PathLike, numbers.Number, datetime.date, np.generic, pd.Period)
    for each in values:
        if not isinstance(each, plain) and not (isinstance(each, np.ndarray) and each.ndim == 0):
            raise InputError(f"`{name}` cannot take a {type(each).__name__}")
    return [as_text(each) for each in values]


def as_column(column: pd.Series) -> Any:
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        return np.array(column.to_numpy(dtype=float, na_value=np.nan), dtype=float, order="C")
    return [as_text(value) for value in column]


def as_columns(frame: pd.DataFrame) -> tuple[tuple[str, Any], ...]:
    # An index with a name or with dates holds data. Any other only numbers the rows.
    dated = isinstance(frame.index, (pd.DatetimeIndex, pd.PeriodIndex))
    if dated and frame.index.name is None:
        frame = frame.rename_axis("date")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    return tuple((as_text(name), as_column(column)) for name, column in frame.items())


def as_option(value: Any, name: str) -> Any:
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, pd.Series) and name in ("data", "covariates"):
        value = value.to_frame("value" if value.name is None else value.name)
    if isinstance(value, pd.DataFrame):
        return as_columns(value)
    if isinstance(value, (Mapping, pd.Series)):
        return [(str(label), as_entry(each, name)) for label, each in value.items()]
    return [("", as_entry(each, name)) for each in ([value] if is_single(value) else value)]


def as_options(given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: as_option(value, name) for name, value in given.items() if value is not None}
