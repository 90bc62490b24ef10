"""The times at which a shard has something to do. Its host turns each into a Timer command."""

import heapq
from typing import final

from mypy_extensions import i64

from beryl.model.messages import Timer


@final
class Timers:
    """An index of deadlines that books and classes hold. One that has lapsed fires to no effect."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, str, int]] = []

    def add(self, due: i64, underlying: str, series: i64) -> None:
        heapq.heappush(self._heap, (int(due), underlying, int(series)))

    def first(self) -> Timer | None:
        if not self._heap:
            return None
        due, underlying, series = self._heap[0]
        return Timer(due, underlying, series)

    def forget_through(self, timer: Timer) -> None:
        last = (int(timer.due), timer.underlying, int(timer.series))
        while self._heap and self._heap[0] <= last:
            heapq.heappop(self._heap)
