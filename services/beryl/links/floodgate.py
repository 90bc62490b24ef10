"""Holds back all that a primary says until the records behind it are safe."""

from collections.abc import Callable


class Floodgate:
    """A link tags each packet with `written`, and sends it once `safe` has reached the tag."""

    def __init__(self, written: int) -> None:
        self.written = written
        self.safe = 0
        self._waiting: dict[Callable[[], None], None] = {}

    def when_moved(self, callback: Callable[[], None]) -> None:
        self._waiting[callback] = None

    def move(self, safe: int) -> None:
        if safe > self.safe:
            self.safe = safe
            waiting, self._waiting = self._waiting, {}
            for callback in waiting:
                callback()

    def forget(self, callback: Callable[[], None]) -> None:
        self._waiting.pop(callback, None)
