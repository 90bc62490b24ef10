"""Simulated market makers, order flow and away markets, seeded from a chain's own bids and asks.

They only decide what to send, so they can drive an embedded exchange or a cluster.
"""

import random
from dataclasses import dataclass

from beryl.listings.chain import Chain, ChainClass, Listing
from beryl.model import enums as e
from beryl.model.limits import MAX_PRICE
from beryl.model.prices import CENT, DOLLAR, format_price
from beryl.model.ticks import round_down, round_up, tick_at
from beryl.model.words import number_of
from beryl.vocabulary.feeding import Quoted
from beryl.vocabulary.results import QuoteSide
from beryl.vocabulary.terms import Origin, Side, TimeInForce

AwayRow = tuple[str, Quoted, Quoted]

_ACTIVE_PER_CLASS = 40
_TYPICAL_PRICE = 4 * DOLLAR
_SIDES: tuple[Side, ...] = ("buy", "sell")
_ORIGINS: tuple[Origin, ...] = ("customer", "customer", "pro-customer", "firm")


class SimulatedClass:
    """Calls and puts drift in opposite directions about the chain's prices, as on a small move."""

    def __init__(self, listed: ChainClass) -> None:
        self.ticks = number_of(listed.ticks, e.TICK_TABLE_WORDS, "tick table")
        self.quoted = [each for each in listed.listings.values() if each.bid or each.ask]
        # A chain with no prices at all still gets a market, at a nominal one.
        self.quoted = self.quoted or [
            Listing(each.series, DOLLAR, DOLLAR * 11 // 10) for each in listed.listings.values()
        ]
        by_appeal = sorted(self.quoted, key=lambda each: abs(each.bid - _TYPICAL_PRICE))
        self.active = by_appeal[:_ACTIVE_PER_CLASS]
        self.drift = 0.0

    def market(self, listing: Listing, wider_by: int = 0) -> tuple[int, int]:
        """A bid, which may be zero for none, and an offer above it."""
        direction = 1 if listing.series.right == e.RIGHT_CALL else -1
        shift = round(min(listing.bid, _TYPICAL_PRICE) * self.drift * direction)
        shift -= shift % tick_at(self.ticks, listing.bid)
        margin = wider_by * tick_at(self.ticks, listing.ask)
        bid = round_down(self.ticks, max(0, min(listing.bid + shift - margin, MAX_PRICE - DOLLAR)))
        offer = max(listing.ask + shift + margin, bid + 1)
        return bid, round_up(self.ticks, min(offer, MAX_PRICE - DOLLAR // 2))


@dataclass(frozen=True)
class OrderIdea:
    symbol: str
    side: Side
    size: int
    price: str
    time_in_force: TimeInForce
    origin: Origin


class SimulatedMarket:
    def __init__(self, chain: Chain, seed: int = 1) -> None:
        self.classes = [SimulatedClass(listed) for listed in chain.classes.values()]
        self._random = random.Random(seed)

    def move(self) -> None:
        for each in self.classes:
            each.drift += self._random.gauss(0, 0.0012) - 0.01 * each.drift

    def opening_quotes(self, lead: bool) -> list[QuoteSide]:
        """The lead maker quotes the chain's own market, and the others that or a little wider."""
        every = ((each, listing) for each in self.classes for listing in each.quoted)
        return [side for each, listing in every for side in self._quote(each, listing, lead)]

    def requotes(self, series: int, lead: bool) -> list[QuoteSide]:
        """New quotes in that many series of one class, a third of them among the most active."""
        each = self._random.choice(self.classes)
        chosen = self._random.choices(each.active, k=series // 3)
        chosen += self._random.choices(each.quoted, k=series - len(chosen))
        return [side for listing in chosen for side in self._quote(each, listing, lead)]

    def opening_away_quotes(self) -> list[AwayRow]:
        every = ((each, listing) for each in self.classes for listing in each.quoted)
        return [self._away(each, listing) for each, listing in every]

    def away_requotes(self, series: int) -> list[AwayRow]:
        """The most active series of every class follow the market, and some of the others."""
        rows = [self._away(each, listing) for each in self.classes for listing in each.active]
        each = self._random.choice(self.classes)
        return rows + [self._away(each, one) for one in self._random.choices(each.quoted, k=series)]

    def prime(self) -> OrderIdea:
        """A customer's order, to be stopped in the middle of the market."""
        each = self._random.choice(self.classes)
        listing = self._random.choice(each.active)
        middle = sum(each.market(listing)) // (2 * CENT) * CENT
        side = self._random.choice(_SIDES)
        price = format_price(max(middle, CENT))
        return OrderIdea(listing.series.symbol, side, 50, price, "aoc", "customer")

    def spread(self) -> OrderIdea:
        """A vertical, where two active series make one. It takes the legs, or waits between."""
        pick = self._random
        each = pick.choice(self.classes)
        first = pick.choice(each.active)
        kin = [one for one in each.active if _kind(one) == _kind(first) and one is not first]
        others = kin or [one for one in each.quoted[:2] if one is not first] or [first]
        second = min(others, key=lambda one: abs(one.series.strike - first.series.strike))
        (bid, offer), (second_bid, second_offer) = each.market(first), each.market(second)
        low, high, side = bid - second_offer, offer - second_bid, pick.choice(_SIDES)
        takes = pick.random() < 0.3
        price = (high if side == "buy" else low) if takes else (low + high) // (2 * CENT) * CENT
        legs = f"+1 {first.series.symbol} -1 {second.series.symbol}"
        lasts: TimeInForce = "ioc" if takes else "day"
        return OrderIdea(legs, side, pick.randint(1, 10), format_price(price), lasts, "customer")

    def order(self) -> OrderIdea:
        """An order that takes the market, or one that joins it and waits."""
        pick = self._random
        each = pick.choice(self.classes)
        listing = pick.choice(each.active)
        bid, offer = each.market(listing)
        takes = pick.random() < 0.45
        at_offer = not bid or pick.random() < 0.5
        return OrderIdea(
            listing.series.symbol,
            "buy" if takes == at_offer else "sell",
            min(50, 1 + int(pick.expovariate(1 / 5))),
            format_price(offer if at_offer else bid),
            "ioc" if takes else "day",
            pick.choice(_ORIGINS),
        )

    def _away(self, each: SimulatedClass, listing: Listing) -> AwayRow:
        bid, offer = each.market(listing, self._random.randrange(2))
        size = 10 * self._random.randrange(1, 10)
        shown = (size, format_price(bid)) if bid else None
        return listing.series.symbol, shown, (size, format_price(offer))

    def _quote(self, each: SimulatedClass, listing: Listing, lead: bool) -> list[QuoteSide]:
        bid, offer = each.market(listing, 0 if lead else self._random.randrange(2))
        size = 10 * self._random.randrange(5, 30)
        symbol = listing.series.symbol
        return [
            QuoteSide(symbol, "buy", size if bid else 0, format_price(bid)),
            QuoteSide(symbol, "sell", size, format_price(offer)),
        ]


def _kind(listing: Listing) -> tuple[int, int]:
    return listing.series.expiry, listing.series.right
