"""Callbacks that hear of a change."""

from collections.abc import Callable


class Watchers:
    """They are called in the order of their adding, so that a simulation can be repeated."""

    def __init__(self) -> None:
        self._callbacks: dict[Callable[[], None], None] = {}

    def add(self, callback: Callable[[], None]) -> None:
        self._callbacks[callback] = None

    def discard(self, callback: Callable[[], None]) -> None:
        self._callbacks.pop(callback, None)

    def clear(self) -> None:
        self._callbacks.clear()

    def notify(self) -> None:
        for callback in list(self._callbacks):
            if callback in self._callbacks:  # An earlier one may have removed it.
                callback()
