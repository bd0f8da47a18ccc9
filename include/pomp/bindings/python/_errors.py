"""The library's errors and warnings, as Python's own."""

import os
import sys
import warnings
from types import FrameType
from typing import Optional


class PompError(Exception):
    """The base of the library's errors."""


class InputError(PompError, ValueError):
    """An argument, a table or a model was refused before the run."""


class RunError(PompError, RuntimeError):
    """The model misbehaved during a run."""


class PompWarning(UserWarning):
    """The result may be wrong."""


def users_stack_level() -> int:
    """The `stacklevel` with which the caller's warning points to the user's line."""
    package = os.path.dirname(__file__)
    frame: Optional[FrameType] = sys._getframe(1)
    level = 1
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame = frame.f_back
        level += 1
    return level


def hear(kind: str, text: str) -> None:
    """Take a message of the library. See Host in call.hpp for the kinds."""
    if kind == "note":
        print(text, file=sys.stderr)
    elif kind == "warning":
        warnings.warn(text, PompWarning, stacklevel=users_stack_level())
    elif kind == "input":
        raise InputError(text)
    else:
        raise RunError(text)
