"""Holds a member's reports until the program takes them."""

from collections import deque

from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.vocabulary.answers import count_news
from beryl.vocabulary.records import Report
from beryl.vocabulary.views import reports_of
from beryl.wire import decode

REPORTS_KEPT = 200_000


class MissedReportsError(BerylError):
    """Reports were dropped because the program did not take them. The newer ones are still there.

    `cursors` says where the dropped ones begin: a new client given them reads those again.
    """

    def __init__(self, count: int, cursors: dict[str, int]) -> None:
        super().__init__(f"{count} reports were dropped because they were not taken in time")
        self.cursors = cursors


class Inbox:
    """A program that never reads reports must not stall or grow, so the oldest give way."""

    def __init__(self) -> None:
        # The last sequence of each source that the program has taken.
        self.cursors: dict[str, int] = {}
        # Each with the number of its reports. As bytes they take a fraction of the memory.
        self._responses: deque[tuple[int, m.SessionResponse | bytes]] = deque()
        self._held = 0
        self._dropped = 0
        self._ready: deque[Report] = deque()
        # Where the cursors go back to, each after that many responses have been taken or dropped.
        self._rewinds: deque[tuple[int, dict[str, int]]] = deque()
        self._passed = 0

    def put(self, response: m.SessionResponse, encoded: bytes = b"") -> None:
        count = count_news(response.batches)
        if not count:
            if not (self._responses or self._ready or self._dropped):
                self.cursors.update((b.source, b.through) for b in response.batches if b.source)
            return
        while self._held >= REPORTS_KEPT:
            oldest = self._responses.popleft()[0]
            self._held -= oldest
            self._dropped += oldest
            self._passed += 1
        self._responses.append((count, encoded or response))
        self._held += count

    def put_failover(self, notice: m.Notice, cursors: dict[str, int]) -> None:
        """The reports that follow the notice are counted from these cursors."""
        self.put(m.SessionResponse(batches=[m.ReportBatch(reports=[notice])]))
        self._rewinds.append((self._passed + len(self._responses), cursors))

    def has_reports(self) -> bool:
        return bool(self._responses)

    def take_one(self) -> Report | None:
        while not self._ready and self._responses:
            if self._dropped:
                count, self._dropped = self._dropped, 0
                raise MissedReportsError(count, dict(self.cursors))
            count, held = self._responses.popleft()
            self._held -= count
            self._passed += 1
            while self._rewinds and self._rewinds[0][0] <= self._passed:
                self.cursors.update(self._rewinds.popleft()[1])
            response = decode(m.SessionResponse, held) if isinstance(held, bytes) else held
            for batch in response.batches:
                for report in batch.reports:
                    self._ready.extend(reports_of(batch.source, report))
        if not self._ready:
            return None
        taken = self._ready.popleft()
        # The sides of one QuotesCancelled share a sequence, which is passed with the last of them.
        following = (self._ready[0].source, self._ready[0].sequence) if self._ready else None
        if taken.source and following != (taken.source, taken.sequence):
            self.cursors[taken.source] = taken.sequence
        return taken

    def take_all(self) -> list[Report]:
        taken: list[Report] = []
        while not (taken and self._dropped and not self._ready) and (report := self.take_one()):
            taken.append(report)
        return taken
