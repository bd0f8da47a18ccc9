"""From Python's values to what python.hpp reads."""

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._errors import InputError
from ._times import TIMES, ZonedTimes, has_zone, time_text

# A double holds every whole number below this.
EXACT_INTEGERS = 2**53


def as_text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "NA"
    if isinstance(value, TIMES):
        return time_text(value)
    if isinstance(value, (float, np.floating)):
        return repr(float(value)).removesuffix(".0")
    return os.fsdecode(value) if isinstance(value, (os.PathLike, bytes)) else str(value)


def as_texts(values: list[Any]) -> list[str]:
    texts = [as_text(value) for value in values]
    return ZonedTimes(values, texts) if any(map(has_zone, values)) else texts


def is_single(value: Any) -> bool:
    """Whether it is one value, as opposed to a collection of them."""
    if isinstance(value, np.ndarray):
        return value.ndim == 0
    return isinstance(value, (str, bytes)) or not isinstance(value, Iterable)


def as_entry(value: Any, name: str) -> list[str]:
    """The texts of one entry of the argument `name`."""
    if isinstance(value, (Mapping, pd.DataFrame)):
        raise InputError(f"`{name}` cannot take a {type(value).__name__} as one of its values")
    values = [value] if is_single(value) else list(value)
    plain = (str, bytes, os.PathLike, numbers.Number, np.generic, *TIMES)
    for each in values:
        if not isinstance(each, plain) and not (isinstance(each, np.ndarray) and each.ndim == 0):
            raise InputError(f"`{name}` cannot take a {type(each).__name__}")
    return as_texts(values)


def as_column(column: pd.Series) -> Any:
    if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_complex_dtype(column):
        values = np.array(column.to_numpy(dtype=float, na_value=np.nan), dtype=float, order="C")
        # Long codes that differ could round to one number.
        if not (pd.api.types.is_integer_dtype(column) and (np.abs(values) >= EXACT_INTEGERS).any()):
            return values
    return as_texts(list(column))


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """An index with a name or with dates holds data. Any other only numbers the rows."""
    dated = frame.index.inferred_type in ("date", "datetime", "datetime64", "period")
    if dated and frame.index.name is None:
        frame = frame.rename_axis("date")
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def as_columns(frame: pd.DataFrame) -> tuple[tuple[str, Any], ...]:
    return tuple((as_text(name), as_column(column)) for name, column in with_index_as_columns(frame).items())


def number_types(data: Any) -> dict[str, str]:
    """Which columns of the data hold numbers, and of what type, by their names in lower case."""
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if isinstance(data, pd.DataFrame):
        data = with_index_as_columns(data)
    elif not isinstance(data, Mapping):
        return {}
    types = {}
    for name, column in data.items():
        if isinstance(getattr(column, "dtype", None), pd.CategoricalDtype):
            column = column.dtype.categories
        if not hasattr(column, "dtype") or is_single(column):
            column = [column] if is_single(column) else list(column)
        found = pd.api.types.infer_dtype(column)
        if found in ("integer", "floating"):
            types[as_text(name).lower()] = found
    return types


def as_option(value: Any, name: str) -> Any:
    """A bool, a tuple of the columns of a table, or else a list of entries with their labels."""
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
