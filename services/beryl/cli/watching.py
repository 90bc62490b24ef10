"""Looking at the market from a shell."""

import contextlib
import itertools
from typing import TYPE_CHECKING, Annotated

import typer

from beryl.cli.instruments import Symbol
from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, emit, table
from beryl.directory.calendar import to_time
from beryl.model.symbols import canonical
from beryl.vocabulary.records import Auction, ClassNotice, Level, Sale, Strategy, Top, Update

if TYPE_CHECKING:
    from beryl.client import Client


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
    """Show a series' or strategy's book, last sale and NBBO."""
    view = client.book(symbol, depth)
    sale = view.last_sale
    last = f", last {sale.size}@{sale.price}, volume {sale.volume}" if sale else ""
    rows = (map(_level, pair) for pair in itertools.zip_longest(view.bids, view.offers))
    emit(
        as_json,
        view,
        f"{view.symbol} {view.state}{last}",
        *table(("bid", "offer"), map(list, rows)),
        f"NBBO {_level(view.national_bid)}  {_level(view.national_offer)}",
        *(
            [f"Legs {_level(view.implied_bid)}  {_level(view.implied_offer)}"]
            if view.implied_bid
            else []
        ),
        *([f"Auction: {_auction(view.auction)}"] if view.auction else []),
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
    shown = (each for each in updates if not wanted or _is_about(each, wanted))
    with contextlib.suppress(KeyboardInterrupt):
        for update in itertools.islice(shown, count):
            kind, news = _describe(update)
            name = update.underlying if isinstance(update, ClassNotice) else update.symbol
            line = f"{to_time(update.stamp):%H:%M:%S.%f}  {name}  {kind:<4}  {news}"
            emit(as_json, {kind: update}, line)


def _is_about(update: Update, wanted: set[str]) -> bool:
    return isinstance(update, ClassNotice) or bool({update.symbol, update.underlying} & wanted)


def _describe(update: Update) -> tuple[str, str]:
    if isinstance(update, Top):
        return "top", f"{_level(update.bid)}  {_level(update.offer)}  {update.state}"
    if isinstance(update, Sale):
        return "sale", f"{update.size}@{update.price} {update.condition}".rstrip()
    if isinstance(update, Auction):
        return "auction", _auction(update)
    if isinstance(update, Strategy):
        return "strategy", f"{len(update.legs)} legs"
    reopens = f"reopens at {to_time(update.reopens):%H:%M:%S}" if update.reopens else "not halted"
    return "class", ("halted" if update.halted else reopens) + (", LULD" if update.luld else "")


def _auction(auction: Auction) -> str:
    price = "-" if auction.price is None else auction.price
    return f"{auction.kind} {auction.side} {auction.size}@{price}"


def _level(level: Level | None) -> str:
    if level is None:
        return "-"
    notes = [f"{level.customer_size} customer"] if level.customer_size else []
    notes += level.mpids
    return f"{level.size}@{level.price}" + (f" ({', '.join(notes)})" if notes else "")


COMMANDS = (series, book, watch)
