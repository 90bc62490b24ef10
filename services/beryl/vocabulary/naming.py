"""Fills in what a caller may leave out of a request: new ids, and the symbol of a known order."""

from typing import final

from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    REPORT_KIND_FILL,
    REPORT_KIND_REJECTED,
)
from beryl.model.messages import (
    CancelOrder,
    Cross,
    EQuote,
    NewOrder,
    OrderReport,
    ReplaceOrder,
    Report,
    Request,
)


@final
class Naming:
    """It knows the symbol of each open or unanswered order that the session has sent."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._open: dict[str, str] = {}
        self._unanswered: dict[str, str] = {}
        self._equotes: set[str] = set()

    def complete(self, request: Request) -> None:
        """The request must have its number, which makes a made-up id unique."""
        if isinstance(request, NewOrder):
            request.id = request.id or self._prefix + str(request.number)
            self._unanswered[request.id] = request.symbol
        elif isinstance(request, CancelOrder):
            request.symbol = request.symbol or self._symbol_of(request.id)
            request.equote = request.id in self._equotes
        elif isinstance(request, ReplaceOrder):
            request.symbol = request.symbol or self._symbol_of(request.id)
            request.new_id = request.new_id or self._prefix + str(request.number)
            request.equote = request.id in self._equotes
            self._unanswered[request.new_id] = request.symbol
            if request.equote:
                self._note_equote(request.new_id)
        elif isinstance(request, (EQuote, Cross)):
            request.id = request.id or self._prefix + str(request.number)
            self._unanswered[request.id] = request.symbol
            if isinstance(request, EQuote):
                self._note_equote(request.id)

    def learn(self, reports: list[Report]) -> None:
        for report in reports:
            if not isinstance(report, OrderReport) or not report.id:
                continue
            if report.trade_id != 0 and report.kind != REPORT_KIND_FILL:
                continue
            self._unanswered.pop(report.id, None)
            if report.kind != REPORT_KIND_REJECTED:
                if report.previous_id:
                    self._forget(report.previous_id)
                if report.leaves:
                    self._open[report.id] = report.symbol
                    if report.interest == INTEREST_KIND_EQUOTE:
                        self._equotes.add(report.id)
                else:
                    self._forget(report.id)
            elif report.id not in self._open:
                self._equotes.discard(report.id)

    def _note_equote(self, id: str) -> None:
        if id not in self._open:  # If it is, the new one will be rejected as a duplicate.
            self._equotes.add(id)

    def _forget(self, id: str) -> None:
        self._open.pop(id, None)
        if self._equotes:
            self._equotes.discard(id)

    def _symbol_of(self, id: str) -> str:
        return self._open.get(id) or self._unanswered.get(id, "")
