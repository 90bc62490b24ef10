"""The commands under beryl feed, which tell the exchange of the world outside."""

from typing import TYPE_CHECKING, Annotated, cast

import typer

from beryl.cli.admin import done
from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json
from beryl.model.errors import InputError
from beryl.vocabulary.feeding import DEFAULT_VENUE, Quoted, UnderlyingEvent

if TYPE_CHECKING:
    from beryl.client import Client

app = typer.Typer(help="Send away quotes and news of underlyings.", no_args_is_help=True)
as_feed = supplied_by(connect, port="feed")

Side = Annotated[str, typer.Argument(help='SIZE@PRICE, or "none".')]


@app.command()
@as_feed
def away(
    client: "Client",
    symbol: str,
    bid: Side,
    offer: Side,
    venue: str = DEFAULT_VENUE,
    as_json: Json = False,
) -> None:
    """Replace an away market's quote in a series."""
    client.feed.away_quote(symbol, _quoted(bid), _quoted(offer), venue=venue)
    done(as_json, f"{venue.upper()} is {bid} by {offer}.")


@app.command()
@as_feed
def stock(client: "Client", underlying: str, bid: Side, offer: Side, as_json: Json = False) -> None:
    """Give an underlying's national best bid and offer."""
    client.feed.underlying_quote(underlying, _quoted(bid), _quoted(offer))
    done(as_json, f"{underlying.upper()} is {bid} by {offer}.")


@app.command()
@as_feed
def status(
    client: "Client",
    event: Annotated[
        str, typer.Argument(help="open, halt, resume, luld-on, luld-off, ssr-on or ssr-off.")
    ],
    underlying: Annotated[str, typer.Argument(help="Default: the whole market.")] = "",
    as_json: Json = False,
) -> None:
    """Tell what has happened on an underlying's primary market."""
    client.feed.underlying_status(underlying, cast(UnderlyingEvent, event))
    done(as_json, f"{underlying.upper() or 'The whole market'}: {event}.")


def _quoted(text: str) -> Quoted:
    if text.lower() in ("none", "-"):
        return None
    size, at, price = text.partition("@")
    if not (at and size.isascii() and size.isdecimal()):
        raise InputError(f'"{text[:60]}" is neither SIZE@PRICE, such as 10@1.05, nor "none"')
    return int(size[:20]), price
