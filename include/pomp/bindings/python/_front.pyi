# The types of what python.hpp defines.

from typing import Any, Callable

Handle = tuple[str, str, tuple[dict[str, Any], ...]]
Column = tuple[str, str, Any, list[str]]
Hear = Callable[[str, str], None]


def methods() -> list[list[str]]: ...
def text(model: Handle, hear: Hear) -> str: ...
def params(model: Handle, hear: Hear) -> tuple[list[str], list[float]]: ...
def loads(library: str) -> bool: ...


def call(
    model: Handle,
    method: str,
    given: dict[str, Any],
    spare_seed: int,
    poll: Callable[[float, str], None],
    hear: Hear,
) -> tuple[list[Column], dict[str, list[Column]], str, str, str, bool]: ...
