"""The price and the trades with which an auction ends, or a crossed book opens (Rule 518(d)(6))."""

from typing import final

from mypy_extensions import i64

from beryl.engine.allocation import Share, total_leaves
from beryl.engine.complex.bounds import placement, reach_of
from beryl.engine.complex.eligibility import may_leg
from beryl.engine.complex.execution import match
from beryl.engine.complex.implied import BOOKED, DISPLAYED, faces_customer, far_rank
from beryl.engine.complex.leg_markets import legal_rank
from beryl.engine.complex.legging import leg_once, legging_size
from beryl.engine.complex.priority import share_by_price
from beryl.engine.complex.strategy import Strategy
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK, BookSide
from beryl.engine.market import Market
from beryl.engine.matching import check_protections
from beryl.engine.self_trade import clear_crossing
from beryl.model.enums import AUCTION_KIND_CLEP, CONDITION_COMPLEX_AUCTION
from beryl.model.ticks import PENNY


@final
class Overlap:
    """The most that can trade a penny inside the icEBBO, and the prices at which it can."""

    def __init__(self, market: Market, strategy: Strategy, waiting: list[Interest]) -> None:
        book = strategy.book
        top, bottom = far_rank(book.bids, BOOKED) - PENNY, PENNY - far_rank(book.offers, BOOKED)
        buys = _ladder(market, at_rank(market, book.bids, waiting, bottom), top)
        sells = _ladder(market, at_rank(market, book.offers, waiting, -top), -bottom)
        self.volume: i64 = 0
        self.low, self.high = bottom, top
        while bottom <= top and buys and sells and buys[-1][0] + sells[-1][0] >= 0:
            self.high, self.low = buys[-1][0], -sells[-1][0]
            size = min(buys[-1][1], sells[-1][1])
            self.volume += size
            for ladder in (buys, sells):
                ladder[-1][1] -= size
                if ladder[-1][1] == 0:
                    ladder.pop()
        # What is left over presses the price its own way, as far as its limit.
        next_bid: i64 = buys[-1][0] if buys else -UNBOUNDED
        next_offer: i64 = -sells[-1][0] if sells else UNBOUNDED
        middle = _midpoint(strategy, self.low, self.high)
        self.price = max(min(next_bid, self.high), min(middle, max(next_offer, self.low)))


def at_rank(market: Market, side: BookSide, waiting: list[Interest], rank: i64) -> list[Interest]:
    """All on that side that may trade at a rank, on the book or waiting."""
    booked = [each for each in side.reaching(rank) if not each.managed] + side.book.managed
    return [
        each
        for each in booked + [each for each in waiting if each.level is None]
        if each.side is side and each.leaves > 0 and reach_of(market, each) >= rank
    ]


def clear(market: Market, strategy: Strategy, waiting: list[Interest], first: BookSide) -> bool:
    """Trades inside the icEBBO, and then at it as far as the dcEBBO. Returns if anything has."""
    before, sides = market.out.sequence, [first, strategy.book.opposite(first)]
    limits = [far_rank(side, DISPLAYED) for side in sides]
    _clear_self_crosses(market, strategy, waiting)
    overlap = Overlap(market, strategy, waiting)
    if overlap.volume > 0:
        price = legal_rank(market, strategy.book.bids, overlap.price, overlap.low, overlap.high, 0)
        if price != NO_RANK:
            _pair(market, strategy, waiting, price)
    for index, side in enumerate(sides):
        while far_rank(side, BOOKED) <= limits[index] and _meet_legs(
            market, strategy, waiting, side
        ):
            pass
    return market.out.sequence > before


def _meet_legs(market: Market, strategy: Strategy, waiting: list[Interest], side: BookSide) -> bool:
    """Legs that have not changed go first, then complex interest, then the rest of the legs."""
    rank, before, auction = far_rank(side, BOOKED), market.out.sequence, strategy.auction
    if auction is not None:
        _leg(market, side, waiting, rank, auction.last_arrival)
    if far_rank(side, BOOKED) == rank and not faces_customer(side):
        _pair(market, strategy, waiting, rank * side.sign)
    _leg(market, side, waiting, rank, UNBOUNDED)
    return market.out.sequence > before


def _leg(market: Market, side: BookSide, waiting: list[Interest], rank: i64, since: i64) -> None:
    orders = [each for each in at_rank(market, side, waiting, rank) if may_leg(each)]
    for share in share_by_price(market, orders, legging_size(market, side, since), 0):
        leg_once(market, share.interest, rank, share.size, since)


def _pair(market: Market, strategy: Strategy, waiting: list[Interest], price: i64) -> None:
    book, auction = strategy.book, strategy.auction
    buys = at_rank(market, book.bids, waiting, price)
    sells = at_rank(market, book.offers, waiting, -price)
    size = min(total_leaves(buys), total_leaves(sells))
    cap: i64 = size if auction is not None and auction.notice.kind == AUCTION_KIND_CLEP else 0
    sales = share_by_price(market, sells, size, cap)[::-1]
    for purchase in share_by_price(market, buys, size, cap):
        while purchase.size > 0:
            sale = sales[-1]
            part = Share(sale.interest, min(purchase.size, sale.size), sale.tier)
            match(market, purchase.interest, part, price, CONDITION_COMPLEX_AUCTION)
            purchase.size -= part.size
            sale.size -= part.size
            if sale.size == 0:
                sales.pop()
    check_protections(market)


def _clear_self_crosses(market: Market, strategy: Strategy, waiting: list[Interest]) -> None:
    makers = [
        each
        for side in strategy.sides()
        for each in at_rank(market, side, waiting, -far_rank(side.book.opposite(side), BOOKED))
        if each.owner.is_maker
    ]
    clear_crossing(market.out, makers, {each: placement(market, each) for each in makers})


def _ladder(market: Market, queue: list[Interest], furthest: i64) -> list[list[int]]:
    """Each one's rank and size, the best last."""
    return sorted([[min(reach_of(market, each), furthest), each.leaves] for each in queue])


def _midpoint(strategy: Strategy, low: i64, high: i64) -> i64:
    """A half cent goes toward the middle of the dcEBBO, and from there up."""
    book, twice = strategy.book, low + high
    if twice % (2 * PENNY) == 0:
        return twice // 2
    is_above = twice > far_rank(book.bids, DISPLAYED) - far_rank(book.offers, DISPLAYED)
    return (twice - PENNY if is_above else twice + PENNY) // 2
