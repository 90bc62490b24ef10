"""A class leaves its shard, as one event that holds all of it."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.complex.listing import forget
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market, Route
from beryl.engine.settling import settle
from beryl.engine.snapshot import save_class, save_route
from beryl.model.message import altered
from beryl.model.messages import Handover, MemberHandover

MOVES_KEPT: Final = 4096


def hand_over(market: Market, listed: ListedClass, move: i64) -> None:
    """Its auctions and its routes go with it, and nothing in it is cancelled."""
    settle(market)
    if listed.move == 0:
        listed.marks = {mpid: account.sessions for mpid, account in market.accounts.items()}
    handover = Handover(0, 0, move, save_class(listed), listed.halted, listed.luld)
    handover.arrivals = market.arrivals
    for id in [id for id, route in market.routes.items() if _is_of(route, listed)]:
        handover.routes.append(save_route(market.routes.pop(id)))
    handover.members = [_part_with(each, listed) for each in market.accounts.values()]
    market.out.record(handover)
    market.out.reset(listed, market.trading_date, True)
    market.departures[move] = handover.sequence
    if len(market.departures) > MOVES_KEPT:
        del market.departures[next(iter(market.departures))]
    for strategy in listed.strategies:
        forget(market, strategy)
    for book in listed.books:
        del market.books[book.symbol]
        market.books_by_id[book.series_id] = None
    del market.classes[listed.underlying]
    market.arrived.pop(listed.move, None)


def _is_of(route: Route, listed: ListedClass) -> bool:
    """One that has timed out concerns no class any more."""
    if route.order is not None:
        return route.order.side.book.listed is listed
    return route.stock_leg is not None and route.sent.symbol == listed.underlying


def _part_with(account: Account, listed: ListedClass) -> MemberHandover:
    name, before = listed.underlying, account.totals()
    for order in account.orders.within(listed):
        account.count_contracts(order, -order.leaves - order.routed)
        account.release(order)
    member = MemberHandover(account.mpid, watched=list(account.watched.values()))
    member.sessions = [altered(each) for each in account.sessions.values()]
    member.blocks = [altered(each) for each in account.blocks if each.underlying in ("", name)]
    member.arm = [each for each in account.arm.values() if each.underlying in ("", name)]
    member.arm2 = [each for each in account.arm2.values() if each.underlying in ("", name)]
    account.blocks = [each for each in account.blocks if each.underlying != name]
    account.arm.pop(name, None)
    account.arm2.pop(name, None)
    account.note_move(before)
    return member
