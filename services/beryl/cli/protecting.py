"""A member's risk commands."""

from typing import TYPE_CHECKING, Annotated

import typer

from beryl.cli.admin import gauge_table
from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, conclude, emit
from beryl.vocabulary.results import ControlResult
from beryl.vocabulary.views import plain_gauge

if TYPE_CHECKING:
    from beryl.client import Client

Underlying = Annotated[str, typer.Option("--class", help="Default: every class.")]
Kinds = Annotated[str, typer.Option(help="Of orders, quotes and equotes. Default: all.")]
Firm = Annotated[bool, typer.Option("--firm", help="For every MPID of the member's firm.")]
Block = Annotated[bool, typer.Option("--block", help="Also refuse new interest.")]
Window = Annotated[str, typer.Argument(help="Such as 500ms or 10s.")]


@supplied_by(connect)
def risk(client: "Client", as_json: Json = False) -> None:
    """Show the member's usage against each limit, and what is engaged."""
    gauges = [plain_gauge(each) for each in client.risk()]
    emit(as_json, {"risk": gauges}, *gauge_table(gauges))


@supplied_by(connect)
def mass_cancel(
    client: "Client",
    underlying: Underlying = "",
    kinds: Kinds = "",
    firm: Firm = False,
    block: Block = False,
    as_json: Json = False,
) -> None:
    """Cancel the member's orders and quotes."""
    _show(client.mass_cancel(underlying, kinds=kinds, firm=firm, block=block), as_json)


@supplied_by(connect)
def unblock(
    client: "Client",
    underlying: Underlying = "",
    kinds: Kinds = "",
    firm: Firm = False,
    as_json: Json = False,
) -> None:
    """Lift the blocks that the member has placed."""
    _show(client.unblock(underlying, kinds=kinds, firm=firm), as_json)


@supplied_by(connect, port="maker")
def purge(client: "Client", underlying: Underlying = "", as_json: Json = False) -> None:
    """Cancel a maker's quotes, and refuse new ones until it re-enters."""
    _show(client.purge(underlying), as_json)


@supplied_by(connect, port="maker")
def reenter(client: "Client", underlying: Underlying = "", as_json: Json = False) -> None:
    """Let a maker quote again after ARM, a purge or a halt."""
    _show(client.reenter(underlying), as_json)


def _show(result: ControlResult, as_json: bool) -> None:
    names = ("accepted", "reason", "text", "orders", "quote_sides")
    conclude(result, names, as_json)


COMMANDS = (risk, mass_cancel, unblock, purge, reenter)
