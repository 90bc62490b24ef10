"""A market maker's place in one class: its Standard quotes, and what keeps it from quoting."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.arm_count import ArmCount
from beryl.engine.interest import Interest
from beryl.model.enums import (
    INTEREST_KIND_QUOTE,
    ORIGIN_MARKET_MAKER,
    REASON_ARM2,
    REASON_BLOCKED,
    REASON_REENTRY_REQUIRED,
    REASON_SSP,
    SEGMENT_COMPLEX,
    SEGMENT_SIMPLE,
    SIDE_BUY,
    SIDE_SELL,
    TIME_IN_FORCE_DAY,
)

if TYPE_CHECKING:
    from beryl.engine.book import Book
    from beryl.engine.levels import BookSide
    from beryl.engine.listed_class import ListedClass

BOTH_SEGMENTS: Final = SEGMENT_SIMPLE | SEGMENT_COMPLEX


@final
class Seat:
    def __init__(self, owner: Account, listed: ListedClass, index: i64) -> None:
        self.owner = owner
        self.listed = listed
        self.index = index
        self.appointed = owner.is_appointed(listed.underlying)
        # The segments, as bits, in which it must re-enter before it sends these again.
        self.quotes_held: i64 = 0
        self.equotes_held: i64 = 0
        self.count = ArmCount()
        # When ARM lately engaged, for ARM² class protection.
        self.arm_stamps: list[int] = []
        self.arm2_engaged = False
        # The sides that Single Side Protection blocks, each as its `side_key`.
        self.ssp: set[int] = set()

    def objection(self, kind: i64, side: BookSide) -> i64:
        """Why a Standard quote or an eQuote cannot enter on that side, or zero."""
        owner = self.owner
        if owner.blocks and owner.is_blocked(kind, self.listed.underlying):
            return REASON_BLOCKED
        if kind == INTEREST_KIND_QUOTE and (self.arm2_engaged or owner.arm2_engaged):
            return REASON_ARM2
        held = self.quotes_held if kind == INTEREST_KIND_QUOTE else self.equotes_held
        if held != 0 and held & side.book.segment != 0:
            return REASON_REENTRY_REQUIRED
        return REASON_SSP if len(self.ssp) > 0 and side_key(side) in self.ssp else 0

    def quote(self, book: Book, which: i64) -> Interest:
        """One side of the maker's quote. It is made once and used again for every requote."""
        quotes = book.quotes
        while len(quotes) <= self.index:
            quotes.append(None)
        bid = quotes[self.index]
        if bid is None:
            bid, made = self._new_side(book.bids), self._new_side(book.offers)
            bid.twin, made.twin = made, bid
            quotes[self.index] = bid
        if which == SIDE_BUY:
            return bid
        offer = bid.twin
        assert offer is not None
        return offer

    def live_sides(self, books: list[Book]) -> list[Interest]:
        """The sides that have size, one that is on its way into the book included."""
        sides: list[Interest] = []
        for book in books:
            bid = book.quotes[self.index] if self.index < len(book.quotes) else None
            if bid is not None:
                offer = bid.twin
                if bid.leaves > 0:
                    sides.append(bid)
                if offer is not None and offer.leaves > 0:
                    sides.append(offer)
        return sides

    def forget_executions(self, book: Book) -> None:
        bid = book.quotes[self.index] if self.index < len(book.quotes) else None
        if bid is not None:
            self.count.forget(bid)
            self.count.forget(self.quote(book, SIDE_SELL))

    def _new_side(self, side: BookSide) -> Interest:
        return Interest(
            INTEREST_KIND_QUOTE, self.owner, side, "", 0, TIME_IN_FORCE_DAY, ORIGIN_MARKET_MAKER
        )


def side_key(side: BookSide) -> int:
    return side.book.series_id * side.sign


def seat_of(owner: Account, listed: ListedClass) -> Seat:
    seat = listed.seats.get(owner.mpid)
    if seat is None:
        seat = Seat(owner, listed, len(listed.seats))
        listed.seats[owner.mpid] = seat
    return seat
