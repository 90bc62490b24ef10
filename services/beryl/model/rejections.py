"""The report that rejects a whole request, whoever does the rejecting."""

from mypy_extensions import i64

from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    INTEREST_KIND_ORDER,
    ORDER_TYPE_MARKET,
    REPORT_KIND_REJECTED,
)
from beryl.model.messages import (
    CancelOrder,
    Control,
    ControlResult,
    Cross,
    EQuote,
    NewOrder,
    OrderReport,
    QuoteResults,
    Quotes,
    ReplaceOrder,
    Report,
    Request,
)
from beryl.model.strategies import is_strategy


def rejection_of(request: Request, reason: i64, text: str) -> Report:
    """It repeats the request's own terms, and says nothing of any order that the request names."""
    if isinstance(request, Quotes):
        reasons: list[int] = [reason] * len(request.sides)
        return QuoteResults(
            reasons=reasons, positions=request.positions, reference=request.reference
        )
    if isinstance(request, Control):
        return ControlResult(parts=1, reason=reason, text=text, reference=request.reference)
    report = OrderReport(
        kind=REPORT_KIND_REJECTED, interest=INTEREST_KIND_ORDER, reason=reason, text=text
    )
    if isinstance(request, (NewOrder, EQuote, Cross)):
        report.id, report.symbol, report.side = request.id, request.symbol, request.side
        report.price, report.size = request.price, request.size
        if isinstance(request, NewOrder):
            report.market = request.type == ORDER_TYPE_MARKET and is_strategy(request.symbol)
            report.time_in_force, report.origin = request.time_in_force, request.origin
            report.closing, report.details = request.closing, request.details
        elif isinstance(request, Cross):
            report.origin, report.closing = request.origin, request.closing
            report.details, report.reference = request.details, request.reference
        else:
            report.interest = INTEREST_KIND_EQUOTE
    elif isinstance(request, ReplaceOrder):
        report.id, report.previous_id, report.symbol = request.new_id, request.id, request.symbol
        report.price, report.size = request.price, request.size
    elif isinstance(request, CancelOrder):
        report.id, report.symbol, report.reference = request.id, request.symbol, request.reference
    return report
