"""Virtual time, and the one source of chance."""

import hashlib
import heapq
import itertools
import random
from collections.abc import Callable


class World:
    def __init__(self, seed: int, say: Callable[[str], None] | None = None) -> None:
        self.now = 0.0
        self.random = random.Random(seed)
        self.failures: list[str] = []
        # The name of the process that is running.
        self.running = ""
        self._say = say
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._order = itertools.count()
        self._story = hashlib.sha256()

    @property
    def fingerprint(self) -> str:
        """Of all that was noted, and of the number of events. Equal runs have equal ones."""
        story = self._story.copy()
        story.update(repr(self._order).encode())
        return story.hexdigest()[:16]

    def after(self, seconds: float, event: Callable[[], object]) -> None:
        heapq.heappush(self._agenda, (self.now + seconds, next(self._order), event))

    def run(self, seconds: float) -> None:
        agenda, end = self._agenda, self.now + seconds
        while agenda and agenda[0][0] <= end:
            self.now, _, event = heapq.heappop(agenda)
            event()
        self.now = end

    def run_until(self, holds: Callable[[], object], seconds: float) -> bool:
        deadline = self.now + seconds
        while not holds():
            if self.now > deadline:
                return False
            self.run(0.02)
        return True

    def note(self, text: str) -> None:
        line = f"{self.now:9.6f} {text}"
        self._story.update(line.encode())
        if self._say is not None:
            self._say(line)

    def fail(self, text: str) -> None:
        self.note(f"FAILURE {text}")
        self.failures.append(text)
