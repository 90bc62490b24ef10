"""The verbs of trading."""

from collections.abc import Iterable
from typing import cast

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_BULK_SIDES
from beryl.model.words import Words
from beryl.vocabulary.action import Action
from beryl.vocabulary.records import Order
from beryl.vocabulary.results import Contra, OrderResult, QuoteResult, QuoteSide
from beryl.vocabulary.terms import (
    SIDES,
    TIMES_IN_FORCE,
    CrossKind,
    Instrument,
    Marking,
    Origin,
    Price,
    Side,
    TimeInForce,
    bulk_of,
    given_id,
    instrument,
    marking_of,
    plain_order,
    price_units,
    short,
    size_and_price,
    whole,
)
from beryl.vocabulary.views import order_of

_ORIGINS = Words(e.ORIGIN_WORDS, "origin")
_CROSSES = Words(e.CROSS_KIND_WORDS, "kind of cross")


def order(
    symbol: Instrument,
    side: Side,
    size: int,
    price: Price | None,
    *,
    id: str | None = None,
    time_in_force: TimeInForce = "day",
    origin: Origin | None = None,
    directed_to: str = "",
    post_only: bool = False,
    dnr: bool = False,
    iso: bool = False,
    attributable: bool = False,
    closing: bool = False,
    mvp: int | None = None,
    aoa: bool = False,
    app: bool = False,
    marking: Marking | None = None,
    auction_id: int = 0,
    account: str = "",
    clearing_firm: str = "",
    clearing_account: str = "",
) -> Action[OrderResult]:
    """Sends an order: a market order if `price` is None. An id is made up if none is given.

    In place of a symbol, legs such as [(1, CALL_50), (-1, CALL_55)] make it a complex order.
    """
    request = plain_order(id, symbol, side, size, price, time_in_force)
    if origin is not None:
        request.origin = _ORIGINS[origin]
    if directed_to:
        request.directed_to = short(directed_to, "MPID")
    if post_only or dnr or iso or attributable or closing or mvp is not None:
        request.post_only, request.dnr, request.iso = bool(post_only), bool(dnr), bool(iso)
        request.attributable, request.closing = bool(attributable), bool(closing)
        request.mvp = None if mvp is None else whole(mvp, "mvp")
    if aoa or app or marking is not None:
        request.aoa, request.app, request.marking = bool(aoa), bool(app), marking_of(marking)
    if auction_id:
        request.auction_id = whole(auction_id, "auction id")
    if account or clearing_firm or clearing_account:
        accounts = short(account, "account"), short(clearing_account, "clearing account")
        request.details = m.Details(accounts[0], short(clearing_firm, "clearing firm"), accounts[1])
    return Action([request], OrderResult, True)


def cross(
    kind: CrossKind,
    symbol: Instrument,
    side: Side,
    size: int,
    price: Price,
    *,
    id: str | None = None,
    origin: Origin = "customer",
    contras: Iterable[Contra] = (),
    auto_match: Price | None = None,
    last_priority: bool = False,
    closing: bool = False,
    marking: Marking | None = None,
) -> Action[OrderResult]:
    """Sends a paired order, whose agency side the arguments describe.

    With no `contras` the other side is one order named ID.contra. `auto_match` is "market", or the
    furthest price to which the contra side matches responses.
    """
    request = m.Cross(0, given_id(id), instrument(symbol), SIDES[side], whole(size))
    request.price, request.kind, request.origin = (
        price_units(price),
        _CROSSES[kind],
        _ORIGINS[origin],
    )
    request.contras = [_contra(*each) for each in contras]
    request.auto_match = auto_match is not None
    if auto_match is not None and str(auto_match).strip().lower() != "market":
        request.auto_match_limit = price_units(auto_match)
    request.last_priority, request.closing = bool(last_priority), bool(closing)
    request.marking = marking_of(marking)
    return Action([request], OrderResult, True)


def cancel(id: str, symbol: Instrument = "") -> Action[OrderResult]:
    """Cancels what is left of an order or an eQuote."""
    return Action([m.CancelOrder(0, short(id, "id"), instrument(symbol))], OrderResult, True)


def replace(
    id: str, size: int, price: Price, *, new_id: str | None = None, symbol: Instrument = ""
) -> Action[OrderResult]:
    """Gives an order or an eQuote a new id, price and total size, the filled part included."""
    names = short(id, "id"), instrument(symbol), given_id(new_id)
    return Action([m.ReplaceOrder(0, *names, whole(size), price_units(price))], OrderResult, True)


def quote(
    symbol: Instrument,
    bid: tuple[int, Price] | None = None,
    offer: tuple[int, Price] | None = None,
    *,
    post_only: bool = False,
    marking: Marking | None = None,
) -> Action[QuoteResult]:
    """Quotes one series. A side is (size, price); None leaves it as it is; size 0 withdraws it."""
    given: dict[Side, object] = {"buy": bid, "sell": offer}
    name = instrument(symbol)
    sides = [QuoteSide(name, s, *size_and_price(q)) for s, q in given.items() if q is not None]
    return quotes(sides, post_only=post_only, marking=marking)


def quotes(
    sides: Iterable[tuple[Instrument, Side, int, Price]],
    *,
    post_only: bool = False,
    marking: Marking | None = None,
) -> Action[QuoteResult]:
    """Sends any number of (symbol, side, size, price), in bulks of 50."""
    given, flag = cast(list[QuoteSide], list(sides)), bool(post_only)
    starts = range(0, len(given), MAX_BULK_SIDES)
    bulks = [bulk_of(given[at : at + MAX_BULK_SIDES], flag, marking_of(marking)) for at in starts]
    return Action(
        bulks, lambda reports: QuoteResult(reports, given, bulks[0].number if bulks else 0), True
    )


def equote(
    symbol: Instrument,
    side: Side,
    size: int,
    price: Price,
    *,
    id: str | None = None,
    time_in_force: TimeInForce = "ioc",
    iso: bool = False,
    marking: Marking | None = None,
) -> Action[OrderResult]:
    """Sends an eQuote, which leaves the maker's Standard quote as it is. It is not Day or GTC."""
    terms = SIDES[side], whole(size), price_units(price), TIMES_IN_FORCE[time_in_force], bool(iso)
    request = m.EQuote(0, given_id(id), instrument(symbol), *terms, marking=marking_of(marking))
    return Action([request], OrderResult, True)


def status(id: str, symbol: Instrument = "") -> Action[Order | None]:
    """How an open or lately finished order stands, or None if there is no such order."""

    def finish(lists: list[m.OrderList]) -> Order | None:
        return next((order_of(state) for state in lists[0].orders if state.id == id), None)

    return Action([m.OrdersQuery(short(id, "id"), instrument(symbol))], finish)


def open_orders(symbol: Instrument = "", *, quotes: bool = False) -> Action[list[Order]]:
    """The member's open orders, and if asked the sides of its Standard quotes."""
    query = m.OrdersQuery("", instrument(symbol), quotes)
    return Action([query], lambda lists: [order_of(state) for state in lists[0].orders])


def _contra(id: str, size: int, origin: Origin | None = None, closing: bool = False) -> m.Contra:
    return m.Contra(
        short(id, "id"), whole(size), 0 if origin is None else _ORIGINS[origin], bool(closing)
    )
