"""From Python's values to what python.hpp reads."""

import datetime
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
LENGTHS = (datetime.timedelta, np.timedelta64)


def as_text(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "NA"
    if isinstance(value, TIMES):
        return time_text(value)
    if isinstance(value, LENGTHS):
        return as_text(pd.Timedelta(value) / pd.Timedelta(days=1)) + " days"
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
    plain = (str, bytes, os.PathLike, numbers.Number, np.generic, *TIMES, *LENGTHS)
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


def as_constant(value: Any, name: str) -> Any:
    """A frame, with any labels in the column .label, or else the name of a file."""
    if isinstance(value, (str, os.PathLike)):
        return value
    if hasattr(value, "to_pandas") and np.ndim(value) <= 2:
        value = value.to_pandas()
    if not isinstance(value, (pd.DataFrame, pd.Series, Mapping)):
        if np.ndim(value) > 2:
            raise InputError(f"the constant {name} takes a vector, a matrix, a frame or a file")
        value = np.atleast_1d(value)
    if isinstance(value, Mapping):
        value = pd.Series(value, dtype=None if value else float)
    frame = pd.DataFrame(value).copy()
    # Numbers that only count the rows or the columns are no labels.
    is_counted = pd.api.types.is_integer_dtype
    counts_columns = is_counted(frame.columns) and list(frame.columns) == list(range(frame.shape[1]))
    frame.columns = [f".{label}" if counts_columns else as_text(label) for label in frame.columns]
    counts_rows = is_counted(frame.index) and list(frame.index) == list(range(len(frame)))
    if not counts_rows or set(map(as_text, frame.index)) == set(frame.columns):
        frame.insert(0, ".label", [as_text(label) for label in frame.index])
    return frame.reset_index(drop=True)


def with_constants_apart(given: Mapping[str, Any]) -> Mapping[str, Any]:
    """Each constant is an option of its own, so that a later call can change one and keep the others."""
    constants = given.get("constants")
    if constants is None or isinstance(constants, (str, os.PathLike)):
        return given
    if not isinstance(constants, (Mapping, pd.DataFrame)):
        raise InputError('`constants` takes a name for each, as in {"contacts": matrix}')
    apart = {f"constants:{name}": as_constant(value, name) for name, value in constants.items()}
    return {**given, "constants": None, **apart}


def as_options(given: Mapping[str, Any]) -> dict[str, Any]:
    return {name: as_option(value, name) for name, value in with_constants_apart(given).items() if value is not None}
