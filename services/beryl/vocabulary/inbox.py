"""Holds a member's reports until the program takes them."""

from collections import deque

from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.vocabulary.records import Report
from beryl.vocabulary.views import reports_of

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
        self._batches: deque[m.ReportBatch] = deque()
        self._held = 0
        self._dropped = 0
        self._ready: deque[Report] = deque()

    def put(self, batch: m.ReportBatch) -> None:
        if not batch.reports:
            if batch.source and not (self._batches or self._ready or self._dropped):
                self.cursors[batch.source] = batch.through
            return
        while self._held >= REPORTS_KEPT:
            oldest = self._batches.popleft().reports
            self._held -= len(oldest)
            self._dropped += sum(
                not isinstance(each, m.QuoteResults | m.ControlResult) for each in oldest
            )
        self._batches.append(batch)
        self._held += len(batch.reports)

    def has_batches(self) -> bool:
        return bool(self._batches)

    def take_one(self) -> Report | None:
        while not self._ready and self._batches:
            if self._dropped:
                count, self._dropped = self._dropped, 0
                raise MissedReportsError(count, dict(self.cursors))
            batch = self._batches.popleft()
            self._held -= len(batch.reports)
            for report in batch.reports:
                self._ready.extend(reports_of(batch.source, report))
        if not self._ready:
            return None
        taken = self._ready.popleft()
        # The sides of one QuotesCancelled share a sequence, which is passed with the last of them.
        if taken.source and not (self._ready and self._ready[0].sequence == taken.sequence):
            self.cursors[taken.source] = taken.sequence
        return taken

    def take_all(self) -> list[Report]:
        taken: list[Report] = []
        while not (taken and self._dropped and not self._ready) and (report := self.take_one()):
            taken.append(report)
        return taken
