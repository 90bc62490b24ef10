"""What happened in a drill, and when."""

import time
from collections.abc import Callable
from typing import TypeVar

from beryl.model.errors import BerylError

T = TypeVar("T")

PATIENCE_SECONDS = 120.0
_POLL_SECONDS = 0.05


class DrillError(BerylError):
    """The exchange has not done what the drill waited for."""


class Timeline:
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._entries: list[tuple[float, str]] = []

    def note(self, text: str, at: float | None = None) -> float:
        """Returns the time, by the monotonic clock."""
        at = time.monotonic() if at is None else at
        self._entries.append((at, text))
        self._say(text)
        return at

    def since(self, start: float) -> list[tuple[float, str]]:
        return [(round(at - start, 3), text) for at, text in sorted(self._entries) if at >= start]


def until(condition: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise DrillError(f"gave up waiting for {what}")
        time.sleep(_POLL_SECONDS)
    return value
