"""Managed interest meets when the away market ceases to be crossed (Rule 515.02)."""

from mypy_extensions import i64

from beryl.engine.allocation import allocate
from beryl.engine.away.managed import retreat
from beryl.engine.book import Book
from beryl.engine.booking import manage, reach_of, rest, work
from beryl.engine.display import are_locked, best_displayed
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.engine.market import Market
from beryl.engine.matching import check_protections, execute_all
from beryl.engine.self_trade import clear_self_crosses
from beryl.model.enums import CONDITION_UNCROSS
from beryl.model.limits import MAX_PRICE
from beryl.model.ticks import round_up


def uncross(market: Market, book: Book) -> None:
    """Post-Only instructions are ignored in these trades, and hold again afterwards."""
    handled = list(book.managed)
    for interest in handled:
        retreat(market, interest)
    if not are_locked(_best_reach(market, book.bids), _best_reach(market, book.offers)):
        return
    shown = best_displayed(book.bids).price + best_displayed(book.offers).price
    for interest in handled:
        interest.side.remove(interest)
    for interest in handled:
        interest.price = interest.display = _reach(market, interest) * interest.side.sign
        rest(market, interest)
        manage(interest)
    clear_self_crosses(market.out, book)
    _trade(market, book, round_up(book.listed.ticks, (shown + 1) // 2))
    for interest in handled:
        interest.side.remove(interest)
    for interest in handled:
        if interest.leaves > 0:
            work(market, interest)


def _trade(market: Market, book: Book, midpoint: i64) -> None:
    """First at the midpoint of the EBBO, and then at the book price of the smaller interest."""
    price, is_first = midpoint, True
    while are_locked(book.bids.best_rank, book.offers.best_rank):
        bid, offer = book.bids.levels[-1], book.offers.levels[-1]
        if not (_is_handled(bid) and _is_handled(offer)):  # The one that stood keeps its price.
            handled, stood = (bid, offer) if _is_handled(bid) else (offer, bid)
            takers = [each for each in handled.queue() if not each.post_only]
            if not takers:
                return
            _match(market, takers, stood, stood.price)
            continue
        smaller, larger = (bid, offer) if bid.size <= offer.size else (offer, bid)
        if not is_first and 0 < smaller.price <= MAX_PRICE:  # A market order has no price.
            price = smaller.price
        price, is_first = max(offer.price, min(price, bid.price)), False
        _match(market, smaller.queue(), larger, price)


def _match(market: Market, takers: list[Interest], makers: Level, price: i64) -> None:
    for taker in takers:
        shares = allocate(makers, taker, False, market.priority_width)
        execute_all(market, taker, shares, price, CONDITION_UNCROSS)
    check_protections(market)


def _is_handled(level: Level) -> bool:
    return any(each.managed for each in level.queue())


def _reach(market: Market, interest: Interest) -> i64:
    side = interest.side
    return min(reach_of(market, interest), -side.book.opposite(side).away_rank)


def _best_reach(market: Market, side: BookSide) -> i64:
    best: i64 = NO_RANK
    for interest in side.book.managed:
        if interest.side is side:
            best = max(best, _reach(market, interest))
    return best
