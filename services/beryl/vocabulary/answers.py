"""Numbers a session's requests, and matches the reports that come back to them."""

from collections.abc import Sequence
from typing import Any, final

from mypy_extensions import i64

from beryl.model.messages import (
    Control,
    ControlResult,
    QuoteResults,
    Quotes,
    Report,
    ReportBatch,
    Request,
)


def count_news(batches: list[ReportBatch]) -> int:
    """The reports that are more than the answer to a request."""
    count = 0
    for batch in batches:
        for report in batch.reports:
            if not isinstance(report, (QuoteResults, ControlResult)):
                count += 1
    return count


@final
class Pending:
    """Requests that will be answered together. `waiter` is the caller's own."""

    def __init__(self, requests: Sequence[Request], waiter: Any) -> None:
        self.requests = requests
        self.waiter = waiter
        self.reports: list[tuple[str, Report]] = []
        # Quote sides without a result, or 1 for another request without its answer.
        self.missing: i64 = 0
        self.is_quotes = False
        self.is_control = False
        self._parts: i64 = 0

    def take(self, source: str, report: Report) -> None:
        if self.is_control:
            if isinstance(report, ControlResult):
                self._parts += 1
                self.missing = report.parts - self._parts
        elif not self.is_quotes:
            self.missing = 0
        elif isinstance(report, QuoteResults):
            if not source and self._has_part(report):
                return  # A gateway rejects the same part again when a bulk is resent.
            self.missing -= max(len(report.reasons), 1)
        self.reports.append((source, report))

    def _has_part(self, part: QuoteResults) -> bool:
        return any(source == "" and each == part for source, each in self.reports)


@final
class Answers:
    def __init__(self, session: str, last_number: int = 0) -> None:
        self.session = session
        self.last_number = last_number
        self._pending: dict[int, Pending] = {}

    def __len__(self) -> int:
        return len(self._pending)

    def expect(self, requests: Sequence[Request], waiter: Any) -> None:
        pending = Pending(requests, waiter)
        for request in requests:
            self.last_number += 1
            request.number = self.last_number
            self._pending[self.last_number] = pending
            pending.is_quotes = isinstance(request, Quotes)
            pending.is_control = isinstance(request, Control)
            pending.missing += max(len(request.sides), 1) if isinstance(request, Quotes) else 1

    def take(self, batches: list[ReportBatch]) -> list[Pending]:
        """Returns what is now answered. All of a step's reports come in one batch."""
        answered: list[Pending] = []
        for batch in batches:
            for report in batch.reports:
                pending = (
                    self._pending.get(report.request) if report.session == self.session else None
                )
                if pending is not None:
                    was_missing = pending.missing > 0
                    pending.take(batch.source, report)
                    if was_missing and pending.missing <= 0:
                        answered.append(pending)
        for pending in answered:
            for request in pending.requests:
                del self._pending[request.number]
        return answered

    def unanswered(self) -> list[Request]:
        """In rising number."""
        return [request for pending in self.waiting() for request in pending.requests]

    def waiting(self) -> list[Pending]:
        return list(dict.fromkeys(self._pending.values()))
