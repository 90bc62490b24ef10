"""Makes strategies, and keeps track of which ones a change in a leg concerns."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.complex.spreads import classify
from beryl.engine.complex.strategy import OptionLeg, Strategy
from beryl.engine.feeds.notices import definition
from beryl.engine.market import Market
from beryl.model.enums import RIGHT_CALL, SEGMENT_COMPLEX, TRADING_STATE_PRE_OPEN
from beryl.model.feeds import FIRST_STRATEGY_ID
from beryl.model.messages import Series
from beryl.model.strategies import is_stock, legs_of, reverse, text_of
from beryl.model.symbols import parse_symbol


def orientation_of(symbol: str) -> i64:
    return -1 if symbol.startswith("-") else 1


def find_strategy(market: Market, symbol: str) -> Strategy:
    """The symbol has passed routing. A strategy that is new is not listed until it is used."""
    known = market.strategies.get(symbol)
    if known is not None:
        return known
    legs = legs_of(symbol) if orientation_of(symbol) > 0 else reverse(legs_of(symbol))
    options = [
        OptionLeg(market.books[leg.symbol], leg.ratio, parse_symbol(leg.symbol).strike)
        for leg in legs
        if not is_stock(leg)
    ]
    first = options[0].book
    series = Series(0, text_of(legs), expiry=first.expiry, right=RIGHT_CALL)
    book = Book(series, first.listed, TRADING_STATE_PRE_OPEN, market.out.touched)
    lots: i64 = legs[-1].ratio if is_stock(legs[-1]) else 0
    strategy = book.strategy = Strategy(book, options, lots, text_of(reverse(legs)))
    book.segment, book.is_watched = SEGMENT_COMPLEX, True
    classify(strategy)
    return strategy


def is_listed(strategy: Strategy) -> bool:
    return strategy.book.series_id != 0


def list_strategy(market: Market, strategy: Strategy) -> None:
    market.strategies_made += 1
    keep(market, strategy, FIRST_STRATEGY_ID + market.strategies_made)
    market.out.publish(strategy.book.listed, definition(strategy.book))
    strategy.book.touch()


def keep(market: Market, strategy: Strategy, id: i64) -> None:
    book = strategy.book
    book.series_id = id
    book.listed.strategies.append(strategy)
    market.strategies[book.symbol] = market.strategies[strategy.reverse_symbol] = strategy
    market.strategy_books[id] = book


def forget(market: Market, strategy: Strategy) -> None:
    """The caller takes it out of its class's list."""
    unwatch(strategy)
    del market.strategies[strategy.book.symbol], market.strategies[strategy.reverse_symbol]
    del market.strategy_books[strategy.book.series_id]


def watch(strategy: Strategy) -> None:
    if not strategy.is_watching:
        strategy.is_watching = True
        for leg in strategy.legs:
            leg.book.watchers.append(strategy)
            leg.book.is_watched = True
        if strategy.lots != 0:
            strategy.book.listed.stock_watchers.append(strategy)


def unwatch(strategy: Strategy) -> None:
    if strategy.is_watching:
        strategy.is_watching = False
        for leg in strategy.legs:
            leg.book.watchers.remove(strategy)
            leg.book.is_watched = len(leg.book.watchers) > 0
        if strategy.lots != 0:
            strategy.book.listed.stock_watchers.remove(strategy)


def wake(market: Market, strategy: Strategy) -> None:
    """Has it evaluated before the request in hand ends."""
    if not strategy.is_woken:
        strategy.is_woken = True
        market.woken.append(strategy)


def wake_all(market: Market, strategies: list[Strategy]) -> None:
    for strategy in strategies:
        wake(market, strategy)


def has_complex_auction(book: Book) -> bool:
    """Whether the series is a leg of a strategy that is being auctioned."""
    return any(each.auction is not None for each in book.watchers)
