"""Continual evaluation of the strategies that a change concerns (Rule 518(c)(5))."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.complex.auctions import (
    open_for_trading,
    place_all,
    start_exposure,
    start_for_resting,
)
from beryl.engine.complex.booking import reprice, retreat
from beryl.engine.complex.clearing import Overlap, clear
from beryl.engine.complex.derived import derive
from beryl.engine.complex.implied import SHUT, SMAT, TRADING, phase_of
from beryl.engine.complex.listing import unwatch, watch
from beryl.engine.complex.prime import prime_of, review_prime
from beryl.engine.complex.strategy import Strategy
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.display import are_locked
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.model.enums import (
    TRADING_STATE_CLOSED,
    TRADING_STATE_HALTED,
    TRADING_STATE_OPEN,
    TRADING_STATE_PRE_OPEN,
)
from beryl.model.settings import IIP
from beryl.model.ticks import PENNY


def evaluate_woken(market: Market) -> None:
    """The strategy with the oldest order at the top of its book goes first."""
    due: list[Strategy] = []
    for strategy in market.woken:
        strategy.is_woken = False
        if strategy.is_doubted or not _is_at_rest(market, strategy):
            strategy.is_doubted = False
            due.append(strategy)
    market.woken.clear()
    if len(due) > 1:
        due.sort(key=_age)
    for strategy in due:
        evaluate(market, strategy)


def evaluate(market: Market, strategy: Strategy) -> None:
    """Unless something has changed since the last time, this does nothing."""
    book, prime = strategy.book, prime_of(strategy)
    if prime is not None:
        if book.state == TRADING_STATE_OPEN:
            retreat(market, strategy)
        review_prime(market, prime)
    while _follow_phase(market, strategy) and _trade(market, strategy):
        pass
    if strategy.auction is None and book.state == TRADING_STATE_OPEN:
        _start_auction(market, strategy)
    derive(market, strategy)
    if _is_empty(book) and strategy.auction is None and book.state == TRADING_STATE_OPEN:
        unwatch(strategy)
    else:
        watch(strategy)


def unopened_state(strategy: Strategy) -> i64:
    states = [leg.book.state for leg in strategy.legs]
    for state in (TRADING_STATE_CLOSED, TRADING_STATE_HALTED):
        if state in states:
            return state
    return TRADING_STATE_PRE_OPEN


def _follow_phase(market: Market, strategy: Strategy) -> bool:
    """Suspends the strategy or opens it. Returns whether it is in free trading."""
    book, phase = strategy.book, phase_of(market, strategy)
    if phase != TRADING:
        strategy.is_stale = strategy.is_stale or phase > SMAT
        book.has_opened = phase != SHUT and (book.has_opened or _is_empty(book))
        if book.state != unopened_state(strategy):
            book.set_state(unopened_state(strategy))
    elif strategy.auction is not None:
        return False
    elif book.state != TRADING_STATE_OPEN:
        _resume(market, strategy)
        return _follow_phase(market, strategy)
    return phase == TRADING


def _resume(market: Market, strategy: Strategy) -> None:
    """With an auction, a trade or neither (Rule 518(c)(2)(i))."""
    book = strategy.book
    percent = market.rip if book.has_opened else market.setting(IIP)
    book.has_opened = True
    place_all(market, strategy)
    overlap = Overlap(market, strategy, [])
    for side in strategy.sides():
        rank = overlap.price * side.sign if overlap.volume > 0 else side.best_rank
        if start_for_resting(market, side, rank, percent):
            return
    if are_locked(book.bids.best_rank, book.offers.best_rank):
        clear(market, strategy, [], book.bids)
    open_for_trading(market, strategy)


def _trade(market: Market, strategy: Strategy) -> bool:
    """The book is still locked only where the legs could not be priced before."""
    book = strategy.book
    if reprice(market, strategy):
        return True
    is_locked = are_locked(book.bids.best_rank, book.offers.best_rank)
    return is_locked and clear(market, strategy, [], book.bids)


def _start_auction(market: Market, strategy: Strategy) -> None:
    if not start_exposure(market, strategy):
        for side in strategy.sides():
            if start_for_resting(market, side, side.best_rank, market.rip):
                return


def _is_at_rest(market: Market, strategy: Strategy) -> bool:
    """A quick test for the usual case, in which its orders are well short of the legs' prices."""
    book = strategy.book
    bid_rank, offer_rank = book.bids.best_rank, book.offers.best_rank
    if (
        book.state != TRADING_STATE_OPEN
        or strategy.auction is not None
        or strategy.lots != 0
        or book.managed
        or book.listed.options.derived_orders
        or strategy.derived
        or _is_empty(book)
        or are_locked(bid_rank, offer_rank)
    ):
        return False
    low: i64 = 0
    high: i64 = 0
    for leg in strategy.legs:
        series = leg.book
        bid, offer = max(series.bids.best_rank, i64(0)), -series.offers.best_rank
        if series.is_busy or series.state != TRADING_STATE_OPEN or offer - bid > market.valid_width:
            return False
        low += leg.ratio * (bid if leg.ratio > 0 else offer)
        high += leg.ratio * (offer if leg.ratio > 0 else bid)
    way = min((high - low) * market.rip // 100, high - low - PENNY)
    return bid_rank < low + way and offer_rank < way - high


def _is_empty(book: Book) -> bool:
    return max(book.bids.best_rank, book.offers.best_rank) == NO_RANK


def _age(strategy: Strategy) -> tuple[int, int]:
    oldest: i64 = UNBOUNDED
    for side in strategy.sides():
        best = side.best()
        if best is not None and best.first is not None:
            oldest = min(oldest, best.first.arrival)
    return oldest, strategy.book.series_id
