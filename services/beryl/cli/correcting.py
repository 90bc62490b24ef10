"""The commands that correct trades."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, emit, table
from beryl.vocabulary.correcting import Correction

if TYPE_CHECKING:
    from beryl.client import Client

as_operator = supplied_by(connect, port="operator")

_SHOWN = "trade_id", "symbol", "size", "traded_price", "ground", "ruling", "price", "text"
_CLEARING = "trade_id", "symbol", "side", "clearing_firm", "clearing_account", "account", "closing"


@supplied_by(connect)
def review(
    client: "Client",
    trade_id: int,
    catastrophic: Annotated[bool, typer.Option("--catastrophic", help="Rule 521(d).")] = False,
    theoretical_price: Annotated[str | None, typer.Option(help="For the operator alone.")] = None,
    as_json: Json = False,
) -> None:
    """Have a trade ruled on as an obvious or a catastrophic error."""
    made = client.review(trade_id, catastrophic=catastrophic, theoretical_price=theoretical_price)
    emit(as_json, made, *_table([made]))


@supplied_by(connect)
def reallocate(
    client: "Client",
    trade_id: int,
    side: Annotated[Literal["buy", "sell"] | None, typer.Option(case_sensitive=False)] = None,
    clearing_firm: str | None = None,
    clearing_account: str | None = None,
    account: str | None = None,
    closing: Annotated[bool | None, typer.Option("--close/--open")] = None,
    as_json: Json = False,
) -> None:
    """Change the give-up, the accounts, or the open or close of one side of a trade."""
    made = client.reallocate(
        trade_id,
        side,
        clearing_firm=clearing_firm,
        clearing_account=clearing_account,
        account=account,
        closing=closing,
    )
    emit(as_json, made, *_table([made], _CLEARING))


@as_operator
def nullify(client: "Client", trade_id: int, as_json: Json = False) -> None:
    """Bust a trade with no review, as when its parties agree."""
    made = client.admin.nullify(trade_id)
    emit(as_json, made, *_table([made]))


@as_operator
def adjust(client: "Client", trade_id: int, price: str, as_json: Json = False) -> None:
    """Give a trade a new price with no review."""
    made = client.admin.adjust(trade_id, price)
    emit(as_json, made, *_table([made]))


@as_operator
def corrections(client: "Client", as_json: Json = False) -> None:
    """List the latest corrections, and the reviews that need a theoretical price."""
    made = client.admin.corrections()
    emit(as_json, {"corrections": made}, *_table(made))


def _table(made: list[Correction], shown: tuple[str, ...] = _SHOWN) -> list[str]:
    return table(shown, ([getattr(each, name) for name in shown] for each in made))


COMMANDS = review, reallocate
ADMIN_COMMANDS = nullify, adjust, corrections
