"""A strategy: its legs, its Strategy Book, and what runs in it."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from beryl.engine.complex.terms import UNBOUNDED, ComplexTerms
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.model.messages import AuctionNotice

if TYPE_CHECKING:
    from beryl.engine.auctions.auction import Auction
    from beryl.engine.book import Book


@final
class OptionLeg:
    def __init__(self, book: Book, ratio: i64, strike: i64) -> None:
        self.book = book
        self.ratio = ratio
        self.size = max(ratio, -ratio)
        self.strike = strike

    def side_for(self, side: BookSide) -> BookSide:
        """The side of the leg that interest on that side of the strategy is on."""
        return self.book.bids if self.ratio * side.sign > 0 else self.book.offers


@final
class ComplexAuction:
    """A Complex Auction or a cLEP; or a cPRIME, which has the rest of its state in `prime`."""

    def __init__(self, notice: AuctionNotice, last_arrival: i64) -> None:
        self.notice = notice
        self.last_arrival = last_arrival
        self.prime: Auction | None = None
        # Responses, and orders that cannot be displayed until it ends. The keys are the set.
        self.waiting: dict[Interest, None] = {}
        # The makers that had a Complex priority quote when it began, on each side.
        self.priority_bidders: list[str] = []
        self.priority_offerers: list[str] = []

    def live(self) -> list[Interest]:
        return [each for each in self.waiting if each.leaves > 0]


@final
class DerivedOrder:
    """The best interest on the strategy side `source`, as an order on one side of one leg."""

    def __init__(self, source: BookSide, leg: OptionLeg, other: OptionLeg, arrival: i64) -> None:
        self.source = source
        self.leg = leg
        self.other = other
        self.side = leg.side_for(source)
        self.arrival = arrival
        self.rank: i64 = 0
        self.display_rank: i64 = 0
        self.size: i64 = 0


@final
class Strategy:
    def __init__(self, book: Book, legs: list[OptionLeg], lots: i64, reverse_symbol: str) -> None:
        self.book = book
        self.legs = legs
        self.auction: ComplexAuction | None = None
        # The lots of stock that are bought with it.
        self.lots = lots
        # Its legs know of it; it is waiting to be evaluated.
        self.is_watching = False
        self.is_woken = False
        # More than its legs' prices may have changed since then.
        self.is_doubted = False
        # It has been shut or wide, so all its interest is due new protections.
        self.is_stale = False
        self.reverse_symbol = reverse_symbol
        self.contracts: i64 = sum([leg.size for leg in legs])
        self.derived: list[DerivedOrder] = []
        # Whether its legs are of a kind that may leg in (Rule 518(c)(2)(iii)).
        self.may_leg = False
        # If it is a protected spread: the orientation of its long form, and what that is worth.
        self.long_form: i64 = 0
        self.least_worth: i64 = 0
        self.most_worth: i64 = UNBOUNDED
        self.is_calendar = False

    def new_terms(self, orientation: i64) -> ComplexTerms:
        symbol = self.book.symbol if orientation > 0 else self.reverse_symbol
        return ComplexTerms(orientation, symbol, self.contracts)

    def sides(self) -> list[BookSide]:
        return [self.book.bids, self.book.offers]


def strategy_of(side: BookSide) -> Strategy:
    strategy = side.book.strategy
    assert strategy is not None
    return strategy


def terms_of(interest: Interest) -> ComplexTerms:
    terms = interest.terms
    assert terms is not None
    return terms
