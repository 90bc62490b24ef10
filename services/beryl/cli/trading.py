"""Trading and watching from a shell."""

import contextlib
import itertools
from typing import TYPE_CHECKING, Annotated, cast

import typer

from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, emit, table
from beryl.directory.calendar import to_time
from beryl.model.errors import InputError
from beryl.model.symbols import canonical
from beryl.vocabulary.records import Level, Sale
from beryl.vocabulary.results import OrderResult
from beryl.vocabulary.terms import Origin, Side, TimeInForce

if TYPE_CHECKING:
    from beryl.client import Client

Symbol = Annotated[str, typer.Argument(help="An OCC symbol; beryl series lists them.")]
OrderId = Annotated[str, typer.Argument(metavar="ID")]


@supplied_by(connect)
def order(
    client: "Client",
    side: Annotated[str, typer.Argument(help="buy or sell")],
    size: int,
    symbol: Symbol,
    price: Annotated[str, typer.Argument(help='A limit such as 1.05, or "market".')],
    id: Annotated[str | None, typer.Option(help="Default: one is made up.")] = None,
    tif: Annotated[str, typer.Option(help="day, gtc, ioc or fok.")] = "day",
    origin: Annotated[str | None, typer.Option(help="customer, pro-customer, firm, ...")] = None,
    directed_to: Annotated[str, typer.Option(metavar="MPID")] = "",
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


@supplied_by(connect)
def series(
    client: "Client", underlying: Annotated[str, typer.Argument()] = "", as_json: Json = False
) -> None:
    """List the series of one class, or of all."""
    listed = client.series(underlying)
    rows = ((each.symbol, each.underlying, each.expiry, each.right, each.strike) for each in listed)
    emit(
        as_json, {"series": listed}, *table(("symbol", "class", "expiry", "right", "strike"), rows)
    )


@supplied_by(connect, port="viewer")
def book(
    client: "Client",
    symbol: Symbol,
    depth: Annotated[int, typer.Option(min=1, help="Price levels a side.")] = 10,
    as_json: Json = False,
) -> None:
    """Show a series' book and last sale."""
    view = client.book(symbol, depth)
    sale = view.last_sale
    last = f", last {sale.size}@{sale.price}, volume {sale.volume}" if sale else ""
    rows = (map(_level, pair) for pair in itertools.zip_longest(view.bids, view.offers))
    emit(
        as_json,
        view,
        f"{view.symbol} {view.state}{last}",
        *table(("bid", "offer"), map(list, rows)),
    )


@supplied_by(connect, port="viewer")
def watch(
    client: "Client",
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[UNDERLYING|SYMBOL]...", help="Default: all.")
    ] = None,
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many lines.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON object a line.")] = False,
) -> None:
    """Print a snapshot of the market and then every update, until Ctrl-C."""
    wanted = {canonical(name) for name in names or []}
    classes = {each.symbol: each.underlying for each in client.series()} if wanted else {}
    updates = client.watch(*{classes.get(name, name) for name in wanted})
    shown = (each for each in updates if not wanted or {each.symbol, each.underlying} & wanted)
    with contextlib.suppress(KeyboardInterrupt):
        for update in itertools.islice(shown, count):
            if isinstance(update, Sale):
                kind, news = "sale", f"{update.size}@{update.price}"
            else:
                kind, news = "top", f"{_level(update.bid)}  {_level(update.offer)}  {update.state}"
            line = f"{to_time(update.stamp):%H:%M:%S.%f}  {update.symbol}  {kind:<4}  {news}"
            emit(as_json, {kind: update}, line)


def _level(level: Level | None) -> str:
    if level is None:
        return "-"
    customers = f" ({level.customer_size} customer)" if level.customer_size else ""
    return f"{level.size}@{level.price}{customers}"


def _show(result: OrderResult, as_json: bool) -> None:
    names = ("id", "accepted", "status", "reason", "text", "filled", "leaves", "fills")
    emit(as_json, {name: getattr(result, name) for name in names}, repr(result)[1:-1])
    raise typer.Exit(0 if result.accepted else 1)


COMMANDS = (order, cancel, replace, orders, series, book, watch)
