"""Times on their way to the library, which knows only UTC and dates."""

import datetime
import re
from collections.abc import Iterable, Mapping
from typing import Any, Optional

import numpy as np
import pandas as pd

from ._errors import InputError

TIMES = (datetime.date, np.datetime64, pd.Period)


def as_datetime(value: Any) -> datetime.datetime:
    """One of TIMES. It does not pass through a Timestamp, which may hold only the years 1677 to 2262."""
    try:
        if isinstance(value, pd.Period):
            # As in a file, a period of days stands for its last day, and a shorter one for its start.
            if isinstance(value.freq, pd.offsets.Tick) and not isinstance(value.freq, pd.offsets.Day):
                return datetime.datetime(value.year, value.month, value.day, value.hour, value.minute, value.second)
            value = value.asfreq("D", "end")
        elif isinstance(value, np.datetime64):
            return datetime.datetime.fromisoformat(np.datetime_as_string(value, "us"))
        elif isinstance(value, pd.Timestamp):
            value = value.to_pydatetime(warn=False)
        if isinstance(value, datetime.datetime):
            return value
        return datetime.datetime(value.year, value.month, value.day)
    except ValueError:
        raise InputError(f"the date {value} is outside the years 1 to 9999") from None


def time_text(value: Any) -> str:
    """What the clock shows, without any zone."""
    return as_datetime(value).replace(tzinfo=None).isoformat().removesuffix("T00:00:00")


def has_zone(value: Any) -> bool:
    return isinstance(value, datetime.datetime) and value.tzinfo is not None


class ZonedTimes(list[str]):
    """The texts of times in UTC, with what their own clock shows. A call chooses between the two."""

    def __init__(self, values: list[Any], local: list[str]) -> None:
        super().__init__(
            time_text(as_datetime(value).astimezone(datetime.timezone.utc)) if has_zone(value) else text
            for value, text in zip(values, local)
        )
        self.local = local
        self.are_dates = not any("T" in text for text in local)
        zone = next(filter(has_zone, values)).tzinfo
        # These are the names in zoneinfo and in pytz. A bare offset has none.
        self.zone: str = getattr(zone, "key", None) or getattr(zone, "zone", None) or "UTC"


def parts_of(option: Any) -> Iterable[tuple[str, Any]]:
    """The columns or the entries of an option, each with its label."""
    return option if isinstance(option, (tuple, list)) else ()


def text_of(options: Mapping[str, Any], name: str) -> str:
    """The value of an option that takes one, in lower case."""
    entries = options.get(name)
    return ",".join(text for _, texts in entries for text in texts).lower() if isinstance(entries, list) else ""


def counts_by_days(options: Mapping[str, Any]) -> bool:
    if "every" in options:
        return re.search("day|week|month|year", text_of(options, "every")) is not None
    return "line_list" in options


class Clock:
    """How the zoned times of one call are read, given all the options that hold in it.

    They are instants, as in a file with offsets. But where the data are dates in their own zone, or are
    added up by days, the days are those of that zone.
    """

    def __init__(self, options: Mapping[str, Any]) -> None:
        columns = {name.lower(): cells for name, cells in parts_of(options.get("data"))}
        stated = [text_of(options, "time"), text_of(options, "line_list"), "date", "time"]
        candidates = [name for name in stated if name and name in columns][:1] or list(columns)
        self.column = next((name for name in candidates if isinstance(columns[name], ZonedTimes)), None)
        self.is_local: Optional[bool] = None
        self.zone: Optional[str] = None
        if self.column is not None:
            self.is_local = columns[self.column].are_dates or counts_by_days(options)
            self.zone = None if self.is_local else columns[self.column].zone

    def read(self, cells: Any) -> Any:
        if not isinstance(cells, ZonedTimes):
            return cells
        is_local = cells.are_dates if self.is_local is None else self.is_local
        return cells.local if is_local else cells

    def applied_to(self, options: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: option if isinstance(option, bool) else type(option)(
                (label, self.read(cells)) for label, cells in option)
            for name, option in options.items()
        }
