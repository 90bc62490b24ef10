"""One strategy as a StrategySnapshot, and back. Derived orders follow from the rest."""

from beryl.engine.book_snapshot import (
    fill_book,
    load_auction,
    load_interest,
    save_auction,
    save_book,
    save_interest,
)
from beryl.engine.complex.listing import find_strategy, keep, watch
from beryl.engine.complex.strategy import ComplexAuction, Strategy
from beryl.engine.market import Market
from beryl.model.enums import TRADING_STATE_OPEN
from beryl.model.messages import StrategySnapshot


def save_strategy(strategy: Strategy) -> StrategySnapshot:
    saved, auction = StrategySnapshot(save_book(strategy.book), strategy.is_stale), strategy.auction
    if auction is not None:
        saved.notice, saved.last_arrival = auction.notice, auction.last_arrival
        saved.prime = None if auction.prime is None else save_auction(auction.prime)
        saved.waiting = [save_interest(each) for each in auction.live()]
        saved.priority_bidders = auction.priority_bidders
        saved.priority_offerers = auction.priority_offerers
    return saved


def load_strategy(market: Market, saved: StrategySnapshot) -> None:
    assert saved.book is not None
    strategy = find_strategy(market, saved.book.symbol)
    book, strategy.is_stale = strategy.book, saved.is_stale
    keep(market, strategy, saved.book.series)
    if saved.notice is not None:
        auction = strategy.auction = ComplexAuction(saved.notice, saved.last_arrival)
        auction.priority_bidders = saved.priority_bidders
        auction.priority_offerers = saved.priority_offerers
        auction.waiting = {load_interest(market, book, each): None for each in saved.waiting}
        if saved.prime is not None:
            auction.prime = load_auction(market, book, saved.prime)
            for leg in strategy.legs:
                leg.book.tie(1)
    fill_book(market, book, saved.book)
    if saved.book.resting or saved.notice is not None or book.state != TRADING_STATE_OPEN:
        watch(strategy)
