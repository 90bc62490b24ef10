"""beryl status, and the operator's commands under beryl admin."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from beryl.cli.options import connect, explained, supplied_by
from beryl.cli.output import Json, emit, table, warn
from beryl.listings.reading import read_chains
from beryl.model.errors import InputError
from beryl.ops.rolling import restart_in_turn

if TYPE_CHECKING:
    from beryl.client import Client

app = typer.Typer(help="Change a running exchange.", no_args_is_help=True)
as_operator = supplied_by(connect, port="operator")

Scope = Annotated[str, typer.Argument(help="Default: every class.")]
Words = Annotated[str, typer.Option(help="Separated by commas.")]


def done(as_json: bool, line: str, **facts: object) -> None:
    emit(as_json, {"ok": True, **facts}, line)


@as_operator
def status(client: "Client", as_json: Json = False) -> None:
    """Show the trading day, each source, classes, members, ports, and usage against limits."""
    state = client.admin.status()
    lines = [f"Trading date {state['trading_date']}"]
    lines += _section(state["sources"], "name", "up", "pid", "records", "open_orders", "trades")
    lines += ["", *site_table(state["site"])] if state["site"] else []
    lines += _section(state["classes"], "underlying", "shard", "state", "luld", "series")
    lines += _section(
        state["members"], "mpid", "firm", "role", "appointments", "ssp", "mpo", "resubmit"
    )
    lines += _section(state["ports"], "name", "mpid", "roles", "type", "allow")
    lines += ["", *table(("setting", "value"), state["settings"].items())]
    lines += _section(state["groups"], "name", "owner", "mpids", "clearing", "controller")
    lines += ["", *gauge_table(state["risk"])]
    emit(as_json, state, *lines)


def site_table(site: dict[str, Any]) -> list[str]:
    columns = "name", "role", "pid", "epoch", "records", "verified", "behind", "lag_seconds"
    rows = ([part[each] or "" for each in columns] for part in site["parts"])
    return [*table(("part", *columns[1:]), rows), *(f"ALARM {each}" for each in site["alarms"])]


def gauge_table(gauges: list[dict[str, Any]]) -> list[str]:
    header = ("subject", "protection", "scope", "name", "used", "limit", "window", "action")
    rows = []
    for gauge in gauges:
        is_counted = gauge["limit"] and not gauge["name"].endswith("-size")
        shown = gauge | {"used": gauge["used"] if is_counted else "", "limit": gauge["limit"] or ""}
        rows.append([*(shown[each] for each in header), "ENGAGED" if gauge["engaged"] else ""])
    return table((*header, "state"), rows)


def _section(rows: list[dict[str, Any]], *columns: str) -> list[str]:
    return ["", *table(columns, ([row[each] for each in columns] for row in rows))] if rows else []


@app.command("open")
@as_operator
def open_trading(client: "Client", underlying: Scope = "", as_json: Json = False) -> None:
    """Open one class or all. After a close, this starts the next trading day."""
    client.admin.open_trading(underlying)
    done(as_json, f"{underlying or 'Every class'} is open.")


@app.command("close")
@as_operator
def close_trading(client: "Client", as_json: Json = False) -> None:
    """End the trading day: quotes and Day orders expire."""
    client.admin.close_trading()
    done(as_json, "The day is closed.")


@app.command()
@as_operator
def start_day(
    client: "Client", date: Annotated[str | None, typer.Argument()] = None, as_json: Json = False
) -> None:
    """After a close, start that date or the next trading day in pre-open."""
    client.admin.start_day(date)
    done(as_json, f"The trading date is {client.admin.status()['trading_date']}.")


@app.command()
@as_operator
def halt(client: "Client", underlying: Scope = "", as_json: Json = False) -> None:
    """Halt one class or all, and purge their quotes."""
    client.admin.halt(underlying)
    done(as_json, f"{underlying or 'Every class'} is halted.")


@app.command()
@as_operator
def resume(client: "Client", underlying: Scope = "", as_json: Json = False) -> None:
    """End the exchange's own halt. The class reopens after a notice."""
    client.admin.resume(underlying)
    done(as_json, f"The exchange's halt of {underlying or 'every class'} is lifted.")


@app.command()
@as_operator
def closing_only(
    client: "Client",
    underlying: str,
    symbols: Annotated[list[str] | None, typer.Argument(metavar="[SYMBOL]...")] = None,
    lift: Annotated[bool, typer.Option("--lift", help="Allow opening orders again.")] = False,
    as_json: Json = False,
) -> None:
    """Limit these series, or all of the class, to orders that close a position."""
    client.admin.set_closing_only(underlying, symbols or (), not lift)
    done(as_json, "They take opening orders again." if lift else "They take closing orders only.")


@app.command()
@as_operator
def move(
    client: "Client",
    underlying: str,
    shard: Annotated[str, typer.Argument(help="Such as 1 or shard-1. The next number adds one.")],
    as_json: Json = False,
) -> None:
    """Move a class to another shard while the others trade."""
    number = shard.strip().lower().removeprefix("shard-")
    if not (number.isascii() and number.isdecimal() and len(number) < 4):
        raise InputError(
            f'shard "{shard[:60]}" is not a number such as 1, or a name such as shard-1'
        )
    client.admin.move_class(underlying, int(number))
    done(as_json, f"{underlying.upper()} trades on shard-{int(number)}.")


@app.command("set")
@as_operator
def set_setting(client: "Client", name: str, value: str, as_json: Json = False) -> None:
    """Change an exchange-wide setting."""
    client.admin.set_setting(name, value)
    done(as_json, f"{name} is {value}.")


@app.command()
@as_operator
def list_class(
    client: "Client",
    underlying: str,
    ticks: Annotated[str | None, typer.Option(help="penny, all-penny or nickel.")] = None,
    allocation: Annotated[str | None, typer.Option(help="pro-rata or price-time.")] = None,
    overlays: Annotated[str | None, typer.Option(help="Separated by commas.")] = None,
    plmm: Annotated[str | None, typer.Option(metavar="MPID")] = None,
    min_quote: int | None = None,
    style: Annotated[str | None, typer.Option(help="american or european.")] = None,
    close: Annotated[str | None, typer.Option(help="regular or late.")] = None,
    complex_auctions: bool | None = None,
    derived_orders: bool | None = None,
    legging: Annotated[int | None, typer.Option(help="The most legs that leg in: 2 or 3.")] = None,
    shard: int | None = None,
    as_json: Json = False,
) -> None:
    """List a class, or change the options given of one that is listed."""
    given: dict[str, Any] = {"ticks": ticks, "allocation": allocation, "overlays": overlays}
    given |= {"plmm": plmm, "min_quote": min_quote, "style": style, "close": close}
    given |= {"complex_auctions": complex_auctions, "derived_orders": derived_orders}
    given |= {"legging": legging}
    options: dict[str, Any] = {}
    for listed in client.classes():
        if listed.underlying == underlying.upper():
            options = {name: getattr(listed, name) for name in given}
            if allocation not in (None, listed.allocation):
                del options["overlays"]  # Each allocation has its own default.
    changed = {**given, "shard": shard}
    options |= {name: value for name, value in changed.items() if value is not None}
    client.admin.list_class(underlying, **options)
    done(as_json, f"{underlying} is listed.")


@app.command()
@as_operator
def list_series(
    client: "Client",
    underlying: str,
    symbols: Annotated[list[str], typer.Argument(metavar="SYMBOL...")],
    as_json: Json = False,
) -> None:
    """List series in a class by their OCC symbols."""
    client.admin.list_symbols(underlying, symbols)
    done(as_json, f"Listed {len(symbols)} series.")


@app.command()
@as_operator
def list_chain(
    client: "Client",
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    as_json: Json = False,
) -> None:
    """List the series of chain files that have not expired. A new class starts in pre-open."""
    chain = explained(read_chains(files, client.admin.status()["trading_date"]))
    known = {each.underlying for each in client.classes()}
    for each in chain.classes.values():
        if each.underlying not in known:
            client.admin.list_class(each.underlying, ticks=each.ticks, style=each.style)
        client.admin.list_symbols(each.underlying, each.listings)
    count = len(chain.listings())
    done(as_json, f"Listed {count} series.", series=count, skipped=len(chain.skipped))


@app.command()
@as_operator
def add_member(
    client: "Client",
    mpid: str,
    role: Annotated[str, typer.Option(help="eem, rmm or lmm.")] = "eem",
    firm: str = "",
    appointments: Annotated[str | None, typer.Option(help="Classes. Default: all.")] = None,
    ssp: Annotated[bool, typer.Option("--ssp", help="Turn on Single Side Protection.")] = False,
    mpo: Annotated[bool, typer.Option("--mpo", help="The Managed Protection Override.")] = False,
    resubmit: Annotated[int, typer.Option(help="Times to resubmit a cancelled order.")] = 0,
    clearing_firm: Annotated[str, typer.Option(help="Its usual give-up. Default: itself.")] = "",
    as_json: Json = False,
) -> None:
    """Admit a member, or replace its role, appointments and instructions."""
    client.admin.add_member(
        mpid,
        role,
        firm=firm,
        appointments=appointments,
        ssp=ssp,
        mpo=mpo,
        resubmit=resubmit,
        clearing_firm=clearing_firm,
    )
    done(as_json, f"{mpid} is a member.")


@app.command()
@as_operator
def add_port(
    client: "Client",
    name: str,
    roles: Words = "trading,market-data",
    mpid: str = "",
    allow: Words = "",
    type: Annotated[str, typer.Option(help="full, limited or purge.")] = "full",
    firms: Annotated[str, typer.Option(help="Whose trades a drop port gets.")] = "",
    as_json: Json = False,
) -> None:
    """Make or replace a port, and print its token. The exchange keeps only the token's hash."""
    token = client.admin.add_port(name, roles, mpid=mpid, allow=allow, type=type, firms=firms)
    done(as_json, token, token=token)


@app.command()
@as_operator
def remove_port(client: "Client", name: str, as_json: Json = False) -> None:
    """Revoke a port's token and end its streams."""
    client.admin.remove_port(name)
    done(as_json, f"{name} is removed.")


@app.command()
@as_operator
def snapshot(client: "Client", as_json: Json = False) -> None:
    """Have every source take a snapshot, and print the state hashes."""
    hashes = client.admin.take_snapshots()
    emit(as_json, {"ok": True, "state_hashes": hashes}, *table(("source", "state"), hashes.items()))


@app.command()
@as_operator
def switchover(client: "Client", source: str, as_json: Json = False) -> None:
    """Make the standby of a source, such as shard-0, its primary."""
    epoch = client.admin.switch_over(source)
    done(as_json, f"The standby of {source} is its primary, in epoch {epoch}.", epoch=epoch)


@app.command()
@as_operator
def restart(
    client: "Client",
    parts: Annotated[list[str] | None, typer.Argument(metavar="[PART]...")] = None,
    as_json: Json = False,
) -> None:
    """Restart these parts, or all, one at a time. A primary hands over to its standby first."""
    names = restart_in_turn(client.admin, [each.lower() for each in parts or []], warn)
    done(as_json, f"Restarted {', '.join(names)}.", parts=names)
