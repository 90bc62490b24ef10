"""Answers questions about a shard without changing it."""

from typing import Final

from beryl.engine.complex.views import view_strategy
from beryl.engine.display import displayed, national_best
from beryl.engine.feeds.notices import definition
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.model.enums import TRADING_STATE_OPEN
from beryl.model.ids import code_of
from beryl.model.message import altered
from beryl.model.messages import (
    BookQuery,
    BookView,
    Leg,
    MarketBatch,
    OrderList,
    OrdersQuery,
    PriceLevel,
    SourceStatus,
)
from beryl.model.settings import RECONNECT_DELAY
from beryl.model.strategies import is_stock, is_strategy, legs_of, reverse, text_of

_DEFAULT_DEPTH: Final = 10


def list_orders(market: Market, mpid: str, query: OrdersQuery) -> OrderList:
    """One member's own interest, and no other's."""
    account = market.accounts.get(mpid)
    if account is None:
        return OrderList()
    if query.id:
        code = code_of(query.id)
        found = [each.state() for each in account.orders.all_named(query.id, code)]
        finished = None if found else account.finished.find(query.id, code)
        found += [] if finished is None else [finished]
    else:
        quotes = _quotes(market, mpid, query.symbol) if query.quotes else []
        found = [each.state() for each in account.orders.oldest_first() + quotes]
    names = [query.symbol]
    if is_strategy(query.symbol):
        names.append(text_of(reverse(legs_of(query.symbol))))
    return OrderList([each for each in found if not query.symbol or each.symbol in names])


def view_book(market: Market, query: BookQuery) -> BookView:
    book, depth = market.books.get(query.symbol), query.depth if query.depth > 0 else _DEFAULT_DEPTH
    if book is None:
        return view_strategy(market, query.symbol, depth)
    view = BookView(book.symbol, book.state, last_sale=book.last_sale)
    if book.state == TRADING_STATE_OPEN:
        view.bids, view.offers = _levels(book.bids, depth), _levels(book.offers, depth)
    view.national_bid, view.national_offer = _national(book.bids), _national(book.offers)
    view.auction, view.underlying_quote = book.running(), book.listed.underlying_quote
    return view


def has_listed(market: Market, symbol: str) -> bool:
    """Whether the shard has heard of the series, or of every leg of the strategy."""
    legs = legs_of(symbol) if is_strategy(symbol) else [Leg(1, symbol)]
    return all(leg.symbol in market.books or is_stock(leg) for leg in legs)


def market_snapshot(market: Market, underlying: str) -> MarketBatch:
    batch = MarketBatch(underlying, snapshot=True)
    listed = market.classes.get(underlying)
    if listed is None:
        return batch
    batch.through = listed.feed_sequence
    if listed.halted or listed.reopens or listed.luld:
        batch.updates.append(listed.notice())
        batch.updates[-1].stamp = market.out.stamp
    for book in listed.all_books():
        if book.strategy is not None:
            batch.updates.append(definition(book))
            batch.updates[-1].stamp = market.out.stamp
        top = book.top()
        top.stamp = market.out.stamp
        batch.updates.append(top)
        for update in (book.last_sale, book.running()):
            if update is not None:
                batch.updates.append(altered(update, sequence=0))
    return batch


def reconnect_in(market: Market, mpid: str, port: str, now: int) -> int:
    """How long a port that has lost a session must wait to log on (Rule 519C(c))."""
    account = market.accounts.get(mpid)
    if account is None or port not in account.lost_ports:
        return 0
    delay: int = market.policy.settings[RECONNECT_DELAY]
    return max(account.lost_ports[port] + delay - now, 0)


def add_counts(market: Market, status: SourceStatus) -> None:
    status.trades = market.trades
    status.open_orders = sum(
        [each.open_orders() + each.complex_orders for each in market.accounts.values()]
    )
    status.open_routes, status.overdue_routes = len(market.routes), market.overdue_routes


def _quotes(market: Market, mpid: str, symbol: str) -> list[Interest]:
    sides: list[Interest] = []
    for listed in market.classes.values():
        seat = listed.seats.get(mpid)
        if seat is not None:
            sides += seat.live_sides(
                [b for b in listed.all_books() if not symbol or b.is_named(symbol)]
            )
    return sides


def _national(side: BookSide) -> PriceLevel | None:
    best = national_best(side, True)
    return PriceLevel(best.price, best.size, best.customer_size) if best.size else None


def _levels(side: BookSide, depth: int) -> list[PriceLevel]:
    shown = displayed(side, min(depth, len(side.levels) + len(side.book.managed) + 1), True)
    levels = {each.price: PriceLevel(each.price, each.size, each.customer_size) for each in shown}
    for interest in side.reaching(shown[-1].rank) if shown else []:
        level = levels.get(interest.display)
        if interest.attributable and level is not None and interest.owner.mpid not in level.mpids:
            level.mpids.append(interest.owner.mpid)
    return list(levels.values())
