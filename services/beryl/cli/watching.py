"""Looking at the market from a shell."""

import contextlib
import itertools
from typing import TYPE_CHECKING, Annotated, TypeAlias, cast

import typer

from beryl.cli.instruments import Symbol
from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, emit, table
from beryl.directory.calendar import to_time
from beryl.model.symbols import canonical
from beryl.vocabulary.feed_records import (
    AuctionEnd,
    BookOrder,
    FeedName,
    OrderClose,
    Refresh,
    SeriesState,
)
from beryl.vocabulary.records import Auction, ClassNotice, Level, Sale, Strategy, Top, Update

if TYPE_CHECKING:
    from beryl.client import Client

Count = Annotated[int | None, typer.Option(min=1, help="Stop after this many lines.")]
JsonLines = Annotated[bool, typer.Option("--json", help="Print a JSON object a line.")]
_News: TypeAlias = Update | SeriesState | BookOrder | OrderClose | AuctionEnd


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
    count: Count = None,
    feed: Annotated[str, typer.Option(help="One feed: top, complex-top, orders or admin.")] = "",
    as_json: JsonLines = False,
) -> None:
    """Print a snapshot of the market and then every update, until Ctrl-C."""
    wanted = {canonical(name) for name in names or []}
    classes = {each.symbol: each.underlying for each in client.series()} if wanted else {}
    underlyings = {classes.get(name, name) for name in wanted}
    updates = (
        client.subscribe(cast(FeedName, feed), *underlyings) if feed else client.watch(*underlyings)
    )
    news = (each for each in updates if not isinstance(each, Refresh))
    shown = (each for each in news if not wanted or _is_about(each, wanted))
    with contextlib.suppress(KeyboardInterrupt):
        for update in itertools.islice(shown, count):
            kind, text = _describe(update)
            name = getattr(update, "symbol", update.underlying)
            line = f"{to_time(update.stamp):%H:%M:%S.%f}  {name}  {kind:<4}  {text}"
            emit(as_json, {kind: update}, line)


@supplied_by(connect, port="clearer")
def drop(
    client: "Client",
    underlyings: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None,
    from_start: Annotated[
        bool, typer.Option("--from-start", help="Begin with past trades.")
    ] = False,
    count: Count = None,
    as_json: JsonLines = False,
) -> None:
    """Print the Clearing Trade Drop, until Ctrl-C."""
    reports = client.clearing_trades(*underlyings or [], from_start=from_start)
    with contextlib.suppress(KeyboardInterrupt):
        for each in itertools.islice(reports, count):
            trade = (
                f"{each.side} {each.last_size} {each.symbol} @{each.last_price}  {each.trade_id}"
            )
            line = f"{each.time:%H:%M:%S.%f}  {each.mpid}  {each.kind}  {each.text or trade}"
            emit(as_json, each, line)


def _is_about(update: _News, wanted: set[str]) -> bool:
    if isinstance(update, ClassNotice | OrderClose):
        return True
    return bool({update.symbol, update.underlying} & wanted)


def _describe(update: _News) -> tuple[str, str]:
    match update:
        case Top():
            return "top", f"{_level(update.bid)}  {_level(update.offer)}  {update.state}"
        case Sale():
            return "sale", f"{update.size}@{update.price} {update.condition}".rstrip()
        case Auction():
            return "auction", _auction(update)
        case AuctionEnd():
            return "end", f"auction {update.auction_id}"
        case Strategy():
            return "strategy", f"{len(update.legs)} legs"
        case SeriesState():
            return "state", update.state
        case BookOrder():
            price = "market" if update.price is None else update.price
            terms = f"{update.side} {update.leaves} of {update.size}@{price}"
            return "order", f"{update.order_id} {terms} {update.origin} {update.mpid}".rstrip()
        case OrderClose():
            return "close", str(update.order_id)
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


COMMANDS = (series, book, watch, drop)
