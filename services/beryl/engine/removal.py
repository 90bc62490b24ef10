"""Ends interest that will trade no more, and tells its owner."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.complex.terms import turned
from beryl.engine.interest import Interest
from beryl.engine.outbox import Outbox
from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    INTEREST_KIND_QUOTE,
    ORDER_STATUS_CANCELLED,
    ORDER_STATUS_EXPIRED,
    REASON_END_OF_DAY,
    REASON_SERIES_EXPIRED,
    REPORT_KIND_CANCELLED,
    REPORT_KIND_EXPIRED,
    REPORT_KIND_PENDING_CANCEL,
)
from beryl.model.messages import OrderReport, QuotesCancelled

_SIDES_PER_REPORT: Final = 10_000


def finish(interest: Interest, status: i64) -> None:
    """A quote side is not finished with: it waits off the book for the next requote."""
    if interest.kind != INTEREST_KIND_QUOTE:
        interest.owner.retire(interest, status)


def cancel(out: Outbox, interest: Interest, reason: i64) -> None:
    if interest.kind == INTEREST_KIND_QUOTE:
        cancel_quotes(out, interest.owner, [interest], reason)
    else:
        cancel_order(out, interest, reason)


def cancel_order(out: Outbox, order: Interest, reason: i64) -> OrderReport:
    """An order with open routes only leaves the book, and is cancelled when they are back."""
    if order.routed > 0:
        order.side.remove(order)
        order.ending = order.ending or reason
        report = out.report(REPORT_KIND_PENDING_CANCEL, order)
    else:
        expired = reason in (REASON_END_OF_DAY, REASON_SERIES_EXPIRED)
        size = withdraw(order)
        order.owner.count_contracts(order, -size)
        out.usage(order.owner)
        finish(order, ORDER_STATUS_EXPIRED if expired else ORDER_STATUS_CANCELLED)
        report = out.report(REPORT_KIND_EXPIRED if expired else REPORT_KIND_CANCELLED, order)
        report.last_size = size
    report.reason = reason
    return report


def open_equotes(owner: Account, underlying: str) -> list[Interest]:
    """In one class, or in all."""
    if owner.open_equotes == 0:
        return []
    return [
        each
        for each in owner.orders.oldest_first()
        if each.kind == INTEREST_KIND_EQUOTE
        and underlying in ("", each.side.book.listed.underlying)
    ]


def cancel_equotes(out: Outbox, owner: Account, underlying: str, reason: i64) -> None:
    for equote in open_equotes(owner, underlying):
        cancel_order(out, equote, reason)


def cancel_quotes(out: Outbox, owner: Account, sides: list[Interest], reason: i64) -> None:
    for start in range(0, len(sides), _SIDES_PER_REPORT):
        report = QuotesCancelled(reason=reason)
        for quote in sides[start : start + _SIDES_PER_REPORT]:
            side, terms = quote.side, quote.terms
            report.symbols.append(side.book.symbol if terms is None else terms.symbol)
            report.sides.append(turned(side.which, 1 if terms is None else terms.orientation))
            report.sizes.append(withdraw(quote))
        out.tell(owner, report)


def withdraw(interest: Interest) -> i64:
    """Takes away what is left of it, and returns how much that was."""
    size = interest.leaves
    interest.side.remove(interest)
    interest.leaves = 0
    return size
