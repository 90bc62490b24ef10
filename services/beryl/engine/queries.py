"""Answers questions about a shard without changing it."""

from typing import Any, Final

from beryl.engine.display import displayed, national_best
from beryl.engine.halting import notice_of
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.model.enums import TRADING_STATE_OPEN
from beryl.model.ids import code_of
from beryl.model.messages import (
    BookQuery,
    BookView,
    MarketBatch,
    MarketUpdate,
    OrderList,
    OrdersQuery,
    PriceLevel,
    SessionMarks,
    SourceStatus,
)
from beryl.model.settings import RECONNECT_DELAY

_DEFAULT_DEPTH: Final = 10


def list_orders(market: Market, mpid: str, query: OrdersQuery) -> OrderList:
    """One member's own interest, and no other's."""
    account = market.accounts.get(mpid)
    if account is None:
        return OrderList()
    if query.id:
        one = account.find(query.id, code_of(query.id))
        found = [] if one is None else [one]
    else:
        quotes = _quotes(market, mpid, query.symbol) if query.quotes else []
        found = [each.state() for each in account.orders.oldest_first() + quotes]
    return OrderList([each for each in found if query.symbol in ("", each.symbol)])


def view_book(market: Market, query: BookQuery) -> BookView:
    book = market.books[query.symbol]
    depth = query.depth if query.depth > 0 else _DEFAULT_DEPTH
    view = BookView(book.symbol, book.state, last_sale=book.last_sale)
    if book.state == TRADING_STATE_OPEN:
        view.bids, view.offers = _levels(book.bids, depth), _levels(book.offers, depth)
    view.national_bid, view.national_offer = _national(book.bids), _national(book.offers)
    view.auction, view.underlying_quote = book.running(), book.listed.underlying_quote
    return view


def market_snapshot(market: Market, underlying: str) -> MarketBatch:
    batch = MarketBatch(underlying, snapshot=True)
    listed = market.classes.get(underlying)
    if listed is None:
        return batch
    batch.through = listed.feed_sequence
    if listed.halted or listed.reopens or listed.luld:
        batch.updates.append(notice_of(listed))
        batch.updates[-1].stamp = market.out.stamp
    for book in listed.books:
        top = book.top()
        top.stamp = market.out.stamp
        batch.updates.append(top)
        for update in (book.last_sale, book.running()):
            if update is not None:
                batch.updates.append(_unnumbered(update))
    return batch


def session_marks(market: Market, mpid: str, session: str) -> SessionMarks | None:
    account = market.accounts.get(mpid)
    return None if account is None else account.sessions.get(session)


def reconnect_in(market: Market, mpid: str, port: str, now: int) -> int:
    """How long a port that has lost a session must wait to log on (Rule 519C(c))."""
    account = market.accounts.get(mpid)
    if account is None or port not in account.lost_ports:
        return 0
    delay: int = market.policy.settings[RECONNECT_DELAY]
    return max(account.lost_ports[port] + delay - now, 0)


def add_counts(market: Market, status: SourceStatus) -> None:
    status.trades = market.trades
    status.open_orders = sum([account.open_orders() for account in market.accounts.values()])
    status.open_routes, status.overdue_routes = len(market.routes), market.overdue_routes


def _quotes(market: Market, mpid: str, symbol: str) -> list[Interest]:
    sides: list[Interest] = []
    for listed in market.classes.values():
        seat = listed.seats.get(mpid)
        if seat is not None:
            sides += seat.live_sides([book for book in listed.books if symbol in ("", book.symbol)])
    return sides


def _unnumbered(update: MarketUpdate) -> MarketUpdate:
    fields: dict[str, Any] = update.fields()
    fields["sequence"] = 0
    return type(update)(**fields)


def _national(side: BookSide) -> PriceLevel | None:
    best = national_best(side)
    return PriceLevel(best.price, best.size, best.customer_size) if best.size else None


def _levels(side: BookSide, depth: int) -> list[PriceLevel]:
    shown = displayed(side, min(depth, len(side.levels) + len(side.book.managed)))
    levels = {each.price: PriceLevel(each.price, each.size, each.customer_size) for each in shown}
    for interest in side.reaching(shown[-1].rank) if shown else []:
        level = levels.get(interest.display)
        if interest.attributable and level is not None and interest.owner.mpid not in level.mpids:
            level.mpids.append(interest.owner.mpid)
    return list(levels.values())
