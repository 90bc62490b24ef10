"""Counts, among events, what an operator watches."""

from typing import final

from mypy_extensions import i64

from beryl.model.enums import REPORT_KIND_REJECTED
from beryl.model.messages import ControlResult, Event, Notice, OrderReport, QuoteResults, Trade


@final
class Tally:
    def __init__(self) -> None:
        self.trades: i64 = 0
        # By reason, and by kind.
        self.rejections: dict[int, int] = {}
        self.notices: dict[int, int] = {}

    def add(self, events: list[Event]) -> None:
        for event in events:
            if isinstance(event, OrderReport):
                if event.kind == REPORT_KIND_REJECTED:
                    self._reject(event.reason)
            elif isinstance(event, Trade):
                self.trades += 1
            elif isinstance(event, QuoteResults):
                for reason in event.reasons:
                    self._reject(reason)
            elif isinstance(event, ControlResult):
                self._reject(event.reason)
            elif isinstance(event, Notice):
                self.notices[event.kind] = self.notices.get(event.kind, 0) + 1

    def _reject(self, reason: int) -> None:
        if reason != 0:
            self.rejections[reason] = self.rejections.get(reason, 0) + 1
