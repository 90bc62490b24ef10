"""What timers, halts, Limit States and the trading day do to strategies."""

from beryl.engine.complex.auctions import abandon, conclude
from beryl.engine.complex.bounds import is_market
from beryl.engine.complex.listing import forget
from beryl.engine.complex.prime import conclude_prime, prime_of
from beryl.engine.complex.strategy import Strategy
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.removal import cancel_order
from beryl.model.enums import REASON_LULD, REASON_SERIES_EXPIRED


def fire(market: Market, strategy: Strategy, due: int) -> None:
    auction = strategy.auction
    if auction is None or auction.notice.ends != due:
        return
    if auction.prime is None:
        conclude(market, strategy, auction)
    else:
        conclude_prime(market, auction.prime, None, True)


def stop_auctions(market: Market, strategies: list[Strategy], is_halt: bool) -> None:
    """Call it while the legs still have their markets. Only a cPRIME trades."""
    for strategy in strategies:
        auction, prime = strategy.auction, prime_of(strategy)
        if prime is not None:
            conclude_prime(market, prime, None, not is_halt)
        elif auction is not None:
            abandon(market, strategy, auction)


def cancel_market_orders(market: Market, listed: ListedClass) -> None:
    """An auction ends if that leaves nothing on its side (Rule 518(d)(11))."""
    for strategy in listed.strategies:
        book, auction = strategy.book, strategy.auction
        waiting = [] if auction is None else auction.live()
        orders = [each for each in book.resting() + waiting if is_market(each)]
        for order in orders:
            cancel_order(market.out, order, REASON_LULD)
        if orders and auction is not None and auction.prime is None:
            side = book.side(auction.notice.side)
            if not (side.levels or any(each.side is side for each in auction.live())):
                abandon(market, strategy, auction)


def start_strategies_day(market: Market, listed: ListedClass) -> None:
    """Forgets those that are empty, unless Single Side Protection blocks a side."""
    blocked = {abs(key) for seat in listed.seats.values() for key in seat.ssp}
    kept: list[Strategy] = []
    for strategy in listed.strategies:
        book = strategy.book
        book.last_sale = None
        for order in book.resting() if book.expiry < market.trading_date else []:
            cancel_order(market.out, order, REASON_SERIES_EXPIRED)
        if book.bids.levels or book.offers.levels or book.series_id in blocked:
            kept.append(strategy)
        else:
            for seat in listed.seats.values():
                seat.forget_executions(book)
            forget(market, strategy)
    listed.strategies = kept
