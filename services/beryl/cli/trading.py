"""Trading from a shell."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

from beryl.cli.instruments import Symbol
from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, conclude, emit, table
from beryl.model.errors import InputError
from beryl.vocabulary.results import OrderResult
from beryl.vocabulary.terms import CrossKind, Marking, Origin, Side, TimeInForce

if TYPE_CHECKING:
    from beryl.client import Client

Marked = Annotated[str | None, typer.Option(help="For stock sold: long, short or short-exempt.")]
Closing = Annotated[bool, typer.Option("--closing", help="It closes a position.")]
OrderId = Annotated[str, typer.Argument(metavar="ID")]


@supplied_by(connect)
def order(
    client: "Client",
    side: Annotated[str, typer.Argument(help="buy or sell")],
    size: int,
    symbol: Symbol,
    price: Annotated[str, typer.Argument(help='A limit such as 1.05 or @-0.10, or "market".')],
    id: Annotated[str | None, typer.Option(help="Default: one is made up.")] = None,
    tif: Annotated[str, typer.Option(help="day, gtc, ioc, fok, aoc, opg or sao.")] = "day",
    origin: Annotated[str | None, typer.Option(help="customer, pro-customer, firm, ...")] = None,
    directed_to: Annotated[str, typer.Option(metavar="MPID")] = "",
    post_only: Annotated[bool, typer.Option("--post-only", help="Never take liquidity.")] = False,
    dnr: Annotated[bool, typer.Option("--dnr", help="Do not route it.")] = False,
    iso: Annotated[bool, typer.Option("--iso", help="An Intermarket Sweep Order.")] = False,
    attributable: Annotated[bool, typer.Option("--attributable", help="Show the MPID.")] = False,
    closing: Closing = False,
    mvp: Annotated[int | None, typer.Option(help="Price protection, in ticks.")] = None,
    aoa: Annotated[bool, typer.Option("--aoa", help="Complex Auction-on-Arrival.")] = False,
    app: Annotated[bool, typer.Option("--app", help="ixABBO protection.")] = False,
    marking: Marked = None,
    as_json: Json = False,
) -> None:
    """Send an order. The status is 1 if it is rejected."""
    result = client.order(
        symbol,
        cast(Side, side),
        size,
        None if price.lower() == "market" else price.removeprefix("@"),
        id=id,
        time_in_force=cast(TimeInForce, tif),
        origin=cast(Origin | None, origin),
        directed_to=directed_to,
        post_only=post_only,
        dnr=dnr,
        iso=iso,
        attributable=attributable,
        closing=closing,
        mvp=mvp,
        aoa=aoa,
        app=app,
        marking=cast(Marking | None, marking),
    )
    _show(result, as_json)


@supplied_by(connect)
def cross(
    client: "Client",
    kind: Annotated[str, typer.Argument(help="prime, solicitation, customer or qcc")],
    side: Annotated[str, typer.Argument(help="That of the agency order: buy or sell")],
    size: int,
    symbol: Symbol,
    price: str,
    id: Annotated[str | None, typer.Option(help="Default: one is made up.")] = None,
    origin: Annotated[str, typer.Option(help="That of the agency order.")] = "customer",
    auto_match: Annotated[str | None, typer.Option(help='A limit, or "market".')] = None,
    last_priority: Annotated[bool, typer.Option("--last-priority")] = False,
    closing: Closing = False,
    marking: Marked = None,
    as_json: Json = False,
) -> None:
    """Send a paired order. The status is 1 if it is rejected."""
    result = client.cross(
        cast(CrossKind, kind),
        symbol,
        cast(Side, side),
        size,
        price.removeprefix("@"),
        id=id,
        origin=cast(Origin, origin),
        auto_match=auto_match,
        last_priority=last_priority,
        closing=closing,
        marking=cast(Marking | None, marking),
    )
    _show(result, as_json)


@supplied_by(connect)
def cancel(client: "Client", id: OrderId, as_json: Json = False) -> None:
    """Cancel an order."""
    _show(client.cancel(id), as_json)


@supplied_by(connect)
def replace(
    client: "Client",
    id: OrderId,
    size: Annotated[int, typer.Argument(help="The new total, the filled part included.")],
    price: str,
    new_id: Annotated[str | None, typer.Option(help="Default: one is made up.")] = None,
    as_json: Json = False,
) -> None:
    """Change an order's size and price."""
    _show(client.replace(id, size, price.removeprefix("@"), new_id=new_id), as_json)


@supplied_by(connect)
def orders(
    client: "Client",
    id: Annotated[str, typer.Argument(metavar="[ID]", help="One order, even a finished one.")] = "",
    as_json: Json = False,
) -> None:
    """List the member's open orders and quotes."""
    found = list(filter(None, [client.status(id)])) if id else client.open_orders(quotes=True)
    if id and not found:
        raise InputError(f'{client.mpid} has no order "{id}"')
    columns = (
        "id",
        "symbol",
        "side",
        "price",
        "size",
        "filled",
        "leaves",
        "time_in_force",
        "status",
    )
    rows = ([getattr(each, column) for column in columns] for each in found)
    emit(as_json, {"orders": found}, *table(columns, rows))


def _show(result: OrderResult, as_json: bool) -> None:
    names = ("id", "accepted", "status", "reason", "text", "filled", "leaves", "fills", "leg_fills")
    conclude(result, names, as_json)


COMMANDS = (order, cross, cancel, replace, orders)
