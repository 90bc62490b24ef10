"""Trading interest: an order, an eQuote or one side of a Standard quote."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64, mypyc_attr

from beryl.engine.complex.terms import NO_LIMIT, ComplexTerms, turned
from beryl.model.enums import (
    ORDER_STATUS_OPEN,
    SIDE_BUY,
    TIME_IN_FORCE_AOC,
    TIME_IN_FORCE_FOK,
    TIME_IN_FORCE_IOC,
    TIME_IN_FORCE_OPG,
    TIME_IN_FORCE_SAO,
)
from beryl.model.limits import MAX_PRICE
from beryl.model.messages import Details, OrderReport, OrderState

if TYPE_CHECKING:
    from beryl.engine.account import Account
    from beryl.engine.levels import BookSide, Level


def is_immediate(time_in_force: i64) -> bool:
    return time_in_force in (TIME_IN_FORCE_IOC, TIME_IN_FORCE_FOK)


def is_for_an_event(time_in_force: i64) -> bool:
    """Whether it lasts only as long as an opening or an auction."""
    return time_in_force in (TIME_IN_FORCE_AOC, TIME_IN_FORCE_OPG, TIME_IN_FORCE_SAO)


@final
@mypyc_attr(free_list_len=1)
class Interest:
    """It has three prices: the member's `limit`, the `price` that it is booked and trades at, and
    the one on `display`. A simple market order has a limit of zero, and is booked beyond every
    real price.
    """

    def __init__(
        self,
        kind: i64,
        owner: Account,
        side: BookSide,
        id: str,
        order_id: i64,
        time_in_force: i64,
        origin: i64,
    ) -> None:
        # Compiled, the fields lie in this order, so what a queue needs shares one cache line.
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        self.level: Level | None = None
        self.side = side
        # The other side of the same Standard quote.
        self.twin: Interest | None = None
        # Only interest in a strategy has these.
        self.terms: ComplexTerms | None = None
        self.limit: i64 = 0
        self.price: i64 = 0
        self.display: i64 = 0
        self.size: i64 = 0
        self.filled: i64 = 0
        # The sum of price times size over its fills, as its member wrote any strategy.
        self.value: i64 = 0
        # What is open here, and what is open at away markets.
        self.leaves: i64 = 0
        self.routed: i64 = 0
        # Its place in time among all the shard's interest.
        self.arrival: i64 = 0
        self.time_in_force = time_in_force
        self.origin = origin
        self.turner = False
        self.post_only = False
        # It rests short of its limit, and follows the market (Rule 515(c), (d), (i)).
        self.managed = False
        self.was_managed = False
        self.dnr = False
        self.iso = False
        self.attributable = False
        self.closing = False
        # It is a side of a paired order, which nobody can cancel.
        self.paired = False
        self.cancel_on_disconnect = False
        self.kind = kind
        self.owner = owner
        self.id = id
        # The hash of the id, once the order is open.
        self.code: i64 = 0
        self.order_id = order_id
        self.directed_to = ""
        # The session that entered an order.
        self.session = ""
        # Why it is to be cancelled once its routes are back, if it is.
        self.ending: i64 = 0
        # Its price protection in ticks, and the limit that this has set, or zero.
        self.mvp: i64 = 0
        self.protection: i64 = 0
        self.resubmissions: i64 = 0
        self.details: Details | None = None
        # The complex interest that it stands in for, in one leg.
        self.whole: Interest | None = None

    def set_terms(self, limit: i64, size: i64) -> None:
        """Gives new terms to interest that is off the book."""
        self.limit = limit
        self.price = self.furthest_price()
        self.display = limit
        self.size = size
        self.leaves = size - self.filled - self.routed

    def furthest_price(self) -> i64:
        is_market_buy = self.limit == 0 and self.side.which == SIDE_BUY and self.terms is None
        return i64(MAX_PRICE + 1) if is_market_buy else self.limit

    def keeps_priority(self, limit: i64, leaves: i64) -> bool:
        """Whether new terms leave it its place: the same price, and no more size."""
        has_place = self.level is not None or self.time_in_force == TIME_IN_FORCE_AOC
        return has_place and limit == self.limit and leaves <= self.leaves

    def state(self) -> OrderState:
        """As its member sees it."""
        resting = self.level is not None and (self.limit != 0 or self.managed)
        state = OrderState(
            self.id,
            self.order_id,
            self.side.book.symbol,
            self.side.which,
            self.kind,
            ORDER_STATUS_OPEN,
            self.time_in_force,
            self.origin,
            self.limit,
            self.price if resting else 0,
            self.display if resting else 0,
            self.size,
            self.filled,
            self.leaves + self.routed,
            self.directed_to,
            self.post_only,
            self.dnr,
            self.attributable,
            self.closing,
            self.routed,
            value=self.value,
        )
        terms = self.terms
        if terms is not None:
            sign = terms.orientation
            state.symbol, state.side = terms.symbol, turned(state.side, sign)
            state.market = self.limit * self.side.sign == NO_LIMIT
            state.booked = self.level is not None and self.price * self.side.sign != NO_LIMIT
            state.price = 0 if state.market else self.limit * sign
            state.book_price = state.display_price = self.price * sign if state.booked else 0
        return state

    def orient(self, report: OrderReport, terms: ComplexTerms) -> None:
        """Puts a report of complex interest as its member wrote the strategy."""
        report.symbol, report.side = terms.symbol, turned(report.side, terms.orientation)
        report.market = self.limit * self.side.sign == NO_LIMIT
        report.price = 0 if report.market else self.limit * terms.orientation
