"""ARM's counting program for one maker in one class (Rule 612(b))."""

from collections import deque
from typing import Final, final

from mypy_extensions import i64

from beryl.engine.interest import Interest

# A share is in these parts of its quote's size. Times the largest size, it still fits 64 bits.
WHOLE: Final = 1_000_000_000_000
PERCENT: Final = 10_000_000_000


@final
class Execution:
    """Its share is zero once a requote has taken it out of the count."""

    def __init__(self, stamp: i64, quote: Interest, share: i64) -> None:
        self.stamp = stamp
        self.quote = quote
        self.share = share


@final
class ArmCount:
    """Purchases offset sales, among calls and among puts. In strategies nothing offsets."""

    def __init__(self) -> None:
        self.live: i64 = 0
        self._calls: i64 = 0
        self._puts: i64 = 0
        self._strategies: i64 = 0
        self._executions: deque[Execution] = deque()
        self._by_quote: dict[Interest, list[Execution]] = {}

    def add(self, execution: Execution) -> None:
        self._executions.append(execution)
        self._by_quote.setdefault(execution.quote, []).append(execution)
        self._shift(execution, 1)

    def forget(self, quote: Interest) -> None:
        for execution in self._by_quote.pop(quote, []):
            self._shift(execution, -1)
            execution.share = 0

    def expire(self, through: i64) -> None:
        while self._executions:
            oldest: Execution = self._executions[0]
            if oldest.stamp > through:
                return
            self._executions.popleft()
            if oldest.share:
                self._shift(oldest, -1)
                self._by_quote[oldest.quote].pop(0)

    def percent(self) -> i64:
        """Each share was rounded down, so that is made up for here: three thirds are 100%."""
        calls, puts = max(self._calls, -self._calls), max(self._puts, -self._puts)
        return (calls + puts + self._strategies + self.live) // PERCENT

    def executions(self) -> list[Execution]:
        return [execution for execution in self._executions if execution.share]

    def _shift(self, execution: Execution, sign: i64) -> None:
        self.live += sign
        side = execution.quote.side
        if side.book.strategy is not None:
            self._strategies += sign * execution.share
        elif side.book.is_call:
            self._calls += sign * side.sign * execution.share
        else:
            self._puts += sign * side.sign * execution.share
