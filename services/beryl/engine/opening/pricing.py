"""Finds the opening price of a book that is locked or crossed. Nothing here changes the book."""

from typing import final

from mypy_extensions import i64

from beryl.engine.away.markets import away_size
from beryl.engine.away.routes import is_routable
from beryl.engine.book import Book
from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.engine.market import Market
from beryl.engine.opening.ranges import Range, expanded_quote_range, quality_range
from beryl.engine.price_limits import max_put_price
from beryl.model.limits import MAX_PRICE
from beryl.model.ticks import round_down, round_up


@final
class Demand:
    """One side's interest at a price, and what would become of it there."""

    def __init__(self, side: BookSide, routable_sizes: list[int], price: i64) -> None:
        self.side = side
        self.size: i64 = 0
        self.routable: i64 = 0
        # The parts of those two that are priced through.
        self.must_fill: i64 = 0
        self._must_route: i64 = 0
        self.routed: i64 = 0
        self.unfilled: i64 = 0
        rank = price * side.sign
        for index, level in enumerate(side.levels):
            if level.rank >= rank:
                self.size += level.size
                self.routable += routable_sizes[index]
            if level.rank > rank:
                self.must_fill += level.size
                self._must_route += routable_sizes[index]
        contra = side.book.opposite(side)
        self.away_better = away_size(contra, -rank + 1)
        self._away = away_size(contra, -rank)

    def match(self, matched: i64) -> None:
        self.routed = min(min(self._away, self.routable), self.size - matched)
        self.unfilled = max(self.must_fill - min(self.routed, self._must_route) - matched, i64(0))


@final
class Plan:
    """What would trade at one price. Nothing would that trades through an away market."""

    def __init__(self, price: i64, buys: Demand, sells: Demand, within: Range) -> None:
        self.price = price
        self.buys = buys
        self.sells = sells
        self.within = within
        self.matched: i64 = 0
        self.volume: i64 = 0
        if (
            price > 0
            and within.floor <= price <= within.ceiling
            and buys.routable >= buys.away_better
            and sells.routable >= sells.away_better
        ):
            self.matched = min(buys.size - buys.away_better, sells.size - sells.away_better)
            buys.match(self.matched)
            sells.match(self.matched)
            self.volume = self.matched + buys.routed + sells.routed

    def clears(self) -> bool:
        """Whether it leaves no imbalance."""
        return self.volume > 0 and self.buys.unfilled + self.sells.unfilled == 0

    def clears_here(self) -> bool:
        return self.clears() and self.volume == self.matched

    def merit(self) -> tuple[int, int, int, int]:
        distance = abs(2 * int(self.price) - self.within.low - self.within.high)
        return self.volume, -self.buys.unfilled - self.sells.unfilled, -distance, self.price


@final
class Overlap:
    """The prices, from `low` to `high`, at which our own book would fill all that is due."""

    def __init__(self, book: Book) -> None:
        bids, offers = book.bids.levels[::-1], book.offers.levels[::-1]
        bid: i64 = 0
        offer: i64 = 0
        bought, sold = bids[0].size, offers[0].size
        # The least aggressive limits that would trade.
        self.last_bid = bids[0].price
        self.last_offer = offers[0].price
        while bid < len(bids) and offer < len(offers) and bids[bid].price >= offers[offer].price:
            self.last_bid, self.last_offer = bids[bid].price, offers[offer].price
            matched = min(bought, sold)
            if bought == matched:
                bid += 1
                bought += bids[bid].size if bid < len(bids) else 0
            if sold == matched:
                offer += 1
                sold += offers[offer].size if offer < len(offers) else 0
        self.low = max(self.last_offer, bids[bid].price if bid < len(bids) else 0)
        self.high = min(
            self.last_bid, offers[offer].price if offer < len(offers) else MAX_PRICE + 1
        )
        self._buys_at_market = _acts_as_market(self.last_bid, 1, offers)
        self._sells_at_market = _acts_as_market(self.last_offer, -1, bids)

    def price_in(self, ticks: i64, low: i64, high: i64) -> i64:
        """The midpoint, rounded up. A side that acts as a market order has no say in it."""
        if self._buys_at_market != self._sells_at_market:
            return low if self._buys_at_market else high
        return round_up(ticks, (low + high + 1) // 2)


def plan_opening(market: Market, book: Book) -> Plan:
    overlap, ticks = Overlap(book), book.listed.ticks
    within = expanded_quote_range(market, book) or _range_without_quotes(market, book, overlap)
    within.ceiling = min(within.ceiling, max_put_price(market, book))
    buys, sells = _routable_sizes(market, book.bids), _routable_sizes(market, book.offers)
    low = round_up(ticks, max(max(overlap.low, within.floor), max(book.bids.away_rank, i64(1))))
    high = round_down(ticks, min(min(overlap.high, within.ceiling), -book.offers.away_rank))
    if low <= high:
        inner_low = min(max(low, round_up(ticks, within.low)), high)
        inner_high = max(min(high, round_down(ticks, within.high)), inner_low)
        prices = [overlap.price_in(ticks, inner_low, inner_high)]
    else:
        prices = _candidates(book, within)
    plans = [
        Plan(price, Demand(book.bids, buys, price), Demand(book.offers, sells, price), within)
        for price in prices
    ]
    return max(plans, key=lambda plan: plan.merit())


def _acts_as_market(limit: i64, sign: i64, opposite: list[Level]) -> bool:
    """A limit order does if it crosses more than one price (Rule 503(f)(2)(ii))."""
    if not 0 < limit <= MAX_PRICE:
        return True
    prices = [each.price for each in opposite[:3] if 0 < each.price <= MAX_PRICE]
    return len(prices) > 1 and (limit - prices[1]) * sign >= 0


def _range_without_quotes(market: Market, book: Book, overlap: Overlap) -> Range:
    """A market order is measured against the best limit that it meets, and not the last."""
    offer, bid = overlap.last_offer, overlap.last_bid
    if bid > MAX_PRICE and offer > 0:
        offer = min([level.price for level in book.offers.levels if level.price > 0])
    elif offer == 0 and bid <= MAX_PRICE:
        bid = max([level.price for level in book.bids.levels if level.price <= MAX_PRICE])
    for pair in (
        (offer, bid),
        (overlap.low, overlap.high),
        (book.bids.away_rank, -book.offers.away_rank),
    ):
        limits = [price for price in pair if 0 < price <= MAX_PRICE]
        if limits:
            return quality_range(market, book, min(limits), max(limits))
    return Range(book.listed.ticks, 0, 0, 1, 0)  # There are only market orders.


def _routable_sizes(market: Market, side: BookSide) -> list[int]:
    if side.book.opposite(side).away_rank == NO_RANK:
        return [0] * len(side.levels)
    return [
        sum([each.leaves for each in level.queue() if is_routable(market, each)])
        for level in side.levels
    ]


def _candidates(book: Book, within: Range) -> list[i64]:
    """The prices at which the volume can change, and the middle of the range."""
    ticks = book.listed.ticks
    found = {round_up(ticks, (within.low + within.high + 1) // 2)}
    prices = [within.floor, within.ceiling]
    for side in (book.bids, book.offers):
        prices += [level.price for level in side.levels] + [quote.price for quote in side.away]
    for price in prices:
        if within.floor <= price <= within.ceiling:
            found |= {round_down(ticks, price), round_up(ticks, price)}
    return sorted(found)
