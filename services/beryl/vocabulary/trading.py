"""The verbs of trading."""

from collections.abc import Iterable
from typing import cast

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.limits import MAX_BULK_SIDES
from beryl.model.words import Words
from beryl.vocabulary.action import Action
from beryl.vocabulary.records import Order
from beryl.vocabulary.results import OrderResult, QuoteResult, QuoteSide
from beryl.vocabulary.terms import (
    SIDES,
    Origin,
    Price,
    Side,
    TimeInForce,
    bulk_of,
    price_units,
    short,
    whole,
)
from beryl.vocabulary.views import order_of

_TIMES_IN_FORCE = Words(e.TIME_IN_FORCE_WORDS, "time in force")
_ORIGINS = Words(e.ORIGIN_WORDS, "origin")


def order(
    symbol: str,
    side: Side,
    size: int,
    price: Price | None,
    *,
    id: str | None = None,
    time_in_force: TimeInForce = "day",
    origin: Origin | None = None,
    directed_to: str = "",
) -> Action[OrderResult]:
    """Sends an order: a market order if `price` is None. An id is made up if none is given."""
    request = m.NewOrder(
        0,
        _id(id),
        short(symbol, "symbol"),
        SIDES[side],
        whole(size),
        0 if price is None else price_units(price),
        e.ORDER_TYPE_MARKET if price is None else 0,
        _TIMES_IN_FORCE[time_in_force],
        0 if origin is None else _ORIGINS[origin],
        directed_to and short(directed_to, "MPID"),
    )
    return Action([request], OrderResult, True)


def cancel(id: str, symbol: str = "") -> Action[OrderResult]:
    """Cancels what is left of an order."""
    return Action([m.CancelOrder(0, short(id, "id"), short(symbol, "symbol"))], OrderResult, True)


def replace(
    id: str, size: int, price: Price, *, new_id: str | None = None, symbol: str = ""
) -> Action[OrderResult]:
    """Gives an order a new id, price and total size, the filled part included."""
    names = short(id, "id"), short(symbol, "symbol"), _id(new_id)
    return Action([m.ReplaceOrder(0, *names, whole(size), price_units(price))], OrderResult, True)


def quote(
    symbol: str, bid: tuple[int, Price] | None = None, offer: tuple[int, Price] | None = None
) -> Action[QuoteResult]:
    """Quotes one series. A side is (size, price); None leaves it as it is; size 0 withdraws it."""
    for side in (bid, offer):
        if side is not None and not (isinstance(side, tuple | list) and len(side) == 2):
            raise InputError(
                f'a side of a quote is (size, price), as (10, "1.05"), not {side!r:.60}'
            )
    sides = [QuoteSide(symbol, "buy", *bid)] if bid else []
    return quotes([*sides, QuoteSide(symbol, "sell", *offer)] if offer else sides)


def quotes(sides: Iterable[tuple[str, Side, int, Price]]) -> Action[QuoteResult]:
    """Sends any number of (symbol, side, size, price), in bulks of 50."""
    given = cast(list[QuoteSide], list(sides))
    bulks = [
        bulk_of(given[at : at + MAX_BULK_SIDES]) for at in range(0, len(given), MAX_BULK_SIDES)
    ]
    return Action(
        bulks, lambda reports: QuoteResult(reports, given, bulks[0].number if bulks else 0), True
    )


def equote(
    symbol: str,
    side: Side,
    size: int,
    price: Price,
    *,
    id: str | None = None,
    time_in_force: TimeInForce = "ioc",
) -> Action[OrderResult]:
    """Sends an IOC or FOK eQuote, which leaves the maker's Standard quote as it is."""
    terms = SIDES[side], whole(size), price_units(price), _TIMES_IN_FORCE[time_in_force]
    return Action([m.EQuote(0, _id(id), short(symbol, "symbol"), *terms)], OrderResult, True)


def status(id: str, symbol: str = "") -> Action[Order | None]:
    """How an open or lately finished order stands, or None if there is no such order."""

    def finish(lists: list[m.OrderList]) -> Order | None:
        return next((order_of(state) for state in lists[0].orders if state.id == id), None)

    return Action([m.OrdersQuery(short(id, "id"), short(symbol, "symbol"))], finish)


def open_orders(symbol: str = "", *, quotes: bool = False) -> Action[list[Order]]:
    """The member's open orders, and if asked the sides of its Standard quotes."""
    query = m.OrdersQuery("", short(symbol, "symbol"), quotes)
    return Action([query], lambda lists: [order_of(state) for state in lists[0].orders])


def _id(given: str | None) -> str:
    """Empty stands for an id that the client is to make up."""
    return short(given, "id") if given else ""
