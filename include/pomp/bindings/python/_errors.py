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


def hear(kind: str, text: str) -> None:
    if kind == "note":
        print(text, file=sys.stderr)
    elif kind == "warning":
        # It points to the user's line.
        frame: Optional[FrameType] = sys._getframe()
        level = 1
        while frame is not None and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
            frame, level = frame.f_back, level + 1
        warnings.warn(text, PompWarning, stacklevel=level)
    else:
        raise (InputError if kind == "input" else RunError)(text)
