"""A market maker's place in one class, through which its Standard quotes are found."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.interest import Interest
from beryl.model.enums import INTEREST_KIND_QUOTE, ORIGIN_MARKET_MAKER, SIDE_BUY, TIME_IN_FORCE_DAY

if TYPE_CHECKING:
    from beryl.engine.book import Book
    from beryl.engine.levels import BookSide
    from beryl.engine.listed_class import ListedClass


@final
class Seat:
    def __init__(self, owner: Account, listed: ListedClass, index: i64) -> None:
        self.owner = owner
        self.listed = listed
        self.index = index
        self.appointed = owner.is_appointed(listed.underlying)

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

    def resting_in(self, books: list[Book]) -> list[Interest]:
        sides: list[Interest] = []
        for book in books:
            bid = book.quotes[self.index] if self.index < len(book.quotes) else None
            if bid is not None:
                offer = bid.twin
                if bid.level is not None:
                    sides.append(bid)
                if offer is not None and offer.level is not None:
                    sides.append(offer)
        return sides

    def _new_side(self, side: BookSide) -> Interest:
        return Interest(
            INTEREST_KIND_QUOTE, self.owner, side, "", 0, TIME_IN_FORCE_DAY, ORIGIN_MARKET_MAKER
        )


def seat_of(owner: Account, listed: ListedClass) -> Seat:
    seat = listed.seats.get(owner.mpid)
    if seat is None:
        seat = Seat(owner, listed, len(listed.seats))
        listed.seats[owner.mpid] = seat
    return seat
