"""Whether a sound order may enter: blocks, RPM and the firm's limits (Rules 519, 519A, 519C)."""

from typing import Final, final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.checks import Refusal
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    REASON_BLOCKED,
    REASON_OPEN_CONTRACTS,
    REASON_OPEN_ORDERS,
    REASON_ORDER_SIZE,
    REASON_RISK_UNAVAILABLE,
    REASON_RPM,
)
from beryl.model.messages import Allowance, Usage, Verdict

_ANY: Final = 1 << 62
_UNLIMITED: Final = Allowance(_ANY, [], _ANY, _ANY, _ANY, _ANY)
_RPM_TEXT: Final = "RPM is engaged; the operator must reset it"


@final
class Admission:
    """Risk's verdict on one batch of a member's orders, and how much of it has been used."""

    def __init__(self, account: Account, verdict: Verdict, usage: Usage) -> None:
        self.account = account
        self._refusal: i64 = verdict.refusal
        self._allowance = verdict.allowance or _UNLIMITED
        self._usage = usage
        usage.ticket, usage.entered_at = verdict.ticket, verdict.stamp

    def stopped(self, book: Book) -> Refusal | None:
        """While this holds, a replace only cancels."""
        account = self.account
        if account.blocks and account.is_blocked(INTEREST_KIND_ORDER, book.listed.underlying):
            return Refusal(REASON_BLOCKED, "orders are blocked after a mass cancellation")
        if account.rpm_engaged or self._refusal == REASON_RPM:
            return Refusal(REASON_RPM, _RPM_TEXT)
        return None

    def check_exposure(self, book: Book, size: i64, orders: i64, contracts: i64) -> Refusal | None:
        """For an order of that size, which adds that many open orders and contracts."""
        account = self.account
        most = account.order_size
        if account.class_order_sizes:
            most = account.class_order_sizes.get(book.listed.underlying, most)
        return self.check_limits(book, size, most, orders, contracts)

    def check_limits(
        self, book: Book, size: i64, most: i64, orders: i64, contracts: i64
    ) -> Refusal | None:
        account, allowance = self.account, self._allowance
        if self._refusal == REASON_RISK_UNAVAILABLE:
            return Refusal(REASON_RISK_UNAVAILABLE, "risk checks are down; cancels still work")
        if contracts <= 0:
            return None
        if size > most:
            return Refusal(REASON_ORDER_SIZE, f"size {size} is above the firm's limit of {most}")
        gone = account.exported
        if book.strategy is None:
            more_orders = allowance.open_orders - account.open_orders() - gone[0]
            more_contracts = allowance.open_contracts - account.open_contracts - gone[1]
        else:
            more_orders = allowance.complex_open_orders - account.complex_orders - gone[2]
            more_contracts = allowance.complex_open_contracts - account.complex_contracts - gone[3]
        if orders > 0 and orders > more_orders:
            return Refusal(REASON_OPEN_ORDERS, "the firm has as many open orders as it may")
        if contracts > more_contracts:
            return Refusal(REASON_OPEN_CONTRACTS, "the firm would have too many open contracts")
        return None

    def count_entries(self, count: i64) -> Refusal | None:
        """The last check, so that only an order that would otherwise enter can engage RPM."""
        if self._usage.entered + count <= self._allowance.orders:
            self._usage.entered += count
            return None
        self._usage.exceeded = self._allowance.binding
        self._refusal = REASON_RPM
        return Refusal(REASON_RPM, _RPM_TEXT)
