"""An option class on a shard: its rules in the form that matching reads, and its books."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from beryl.model.enums import (
    ALLOCATION_PRICE_TIME,
    OVERLAY_CUSTOMER,
    OVERLAY_DIRECTED,
    OVERLAY_MARKET_TURNER,
    OVERLAY_PLMM,
    TRADING_STATE_CLOSED,
    TRADING_STATE_HALTED,
    TRADING_STATE_OPEN,
    TRADING_STATE_PRE_OPEN,
)
from beryl.model.messages import ClassNotice, OptionClass, SessionMarks, UnderlyingQuote

if TYPE_CHECKING:
    from beryl.engine.book import Book
    from beryl.engine.complex.strategy import Strategy
    from beryl.engine.seat import Seat


@final
class ListedClass:
    def __init__(self, options: OptionClass, state: i64) -> None:
        self.underlying = options.underlying
        # Where it is in the trading day. Its series have states of their own.
        self.state = state
        self.halted = False
        # When it is to reopen after a halt, or zero.
        self.reopens: i64 = 0
        self.luld = False
        self.underlying_quote: UnderlyingQuote | None = None
        self.books: list[Book] = []
        self.strategies: list[Strategy] = []
        # The stock-option strategies that follow the underlying's quote.
        self.stock_watchers: list[Strategy] = []
        # The makers that have quoted here, by MPID.
        self.seats: dict[str, Seat] = {}
        self.feed_sequence: i64 = 0
        # The move that brought it here, if one did. It then has marks, by MPID and session.
        self.move: i64 = 0
        self.marks: dict[str, dict[str, SessionMarks]] = {}
        self.options = options
        self.ticks: i64 = 0
        self.min_quote: i64 = 0
        self.price_time = False
        self.customer_overlay = False
        self.directed_overlay = False
        self.turner_overlay = False
        # Empty unless the PLMM overlay is in effect.
        self.entitled_plmm = ""
        self.configure(options)

    def configure(self, options: OptionClass) -> None:
        self.options = options
        self.ticks = options.ticks
        self.min_quote = options.min_quote or 0
        self.price_time = options.allocation == ALLOCATION_PRICE_TIME
        self.customer_overlay = OVERLAY_CUSTOMER in options.overlays
        self.directed_overlay = OVERLAY_DIRECTED in options.overlays
        self.turner_overlay = OVERLAY_MARKET_TURNER in options.overlays
        self.entitled_plmm = options.plmm if OVERLAY_PLMM in options.overlays else ""

    def all_books(self) -> list[Book]:
        """Those of its series, and then of its strategies."""
        return self.books + [each.book for each in self.strategies]

    def notice(self) -> ClassNotice:
        return ClassNotice(0, 0, self.underlying, self.halted, self.reopens, self.luld)

    def may_open(self) -> bool:
        is_held = self.halted or self.reopens != 0 or self.luld
        return self.state == TRADING_STATE_OPEN and not is_held

    def unopened_state(self) -> i64:
        """The state of those of its series that have yet to open."""
        if self.state == TRADING_STATE_CLOSED:
            return TRADING_STATE_CLOSED
        return TRADING_STATE_HALTED if self.halted or self.reopens else TRADING_STATE_PRE_OPEN
