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
)
from beryl.model.messages import OptionClass

if TYPE_CHECKING:
    from beryl.engine.book import Book
    from beryl.engine.seat import Seat


@final
class ListedClass:
    def __init__(self, options: OptionClass, state: i64) -> None:
        self.underlying = options.underlying
        self.state = state
        self.books: list[Book] = []
        # The makers that have quoted here, by MPID.
        self.seats: dict[str, Seat] = {}
        self.feed_sequence: i64 = 0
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
