"""Fills in what a caller may leave out of a request: new ids, and the symbol of a known order."""

from typing import final

from beryl.model.enums import REPORT_KIND_REJECTED
from beryl.model.messages import (
    CancelOrder,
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

    def complete(self, request: Request) -> None:
        """The request must have its number, which makes a made-up id unique."""
        if isinstance(request, NewOrder):
            request.id = request.id or self._prefix + str(request.number)
            self._unanswered[request.id] = request.symbol
        elif isinstance(request, CancelOrder):
            request.symbol = request.symbol or self._symbol_of(request.id)
        elif isinstance(request, ReplaceOrder):
            request.symbol = request.symbol or self._symbol_of(request.id)
            request.new_id = request.new_id or self._prefix + str(request.number)
            self._unanswered[request.new_id] = request.symbol
        elif isinstance(request, EQuote):
            request.id = request.id or self._prefix + str(request.number)

    def learn(self, reports: list[Report]) -> None:
        for report in reports:
            if not isinstance(report, OrderReport) or not report.id:
                continue
            self._unanswered.pop(report.id, None)
            if report.kind == REPORT_KIND_REJECTED:
                continue
            if report.previous_id:
                self._open.pop(report.previous_id, None)
            if report.leaves:
                self._open[report.id] = report.symbol
            else:
                self._open.pop(report.id, None)

    def _symbol_of(self, id: str) -> str:
        return self._open.get(id) or self._unanswered.get(id, "")
