"""The verbs of running an exchange."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import date_number
from beryl.model.settings import parse_setting
from beryl.model.symbols import make_symbol, root_of
from beryl.model.words import number_of
from beryl.vocabulary import changes
from beryl.vocabulary.action import Action
from beryl.vocabulary.terms import Date, Price, Right, class_name, listed, price_units, whole
from beryl.vocabulary.views import status_of

R = TypeVar("R")


def applying(made: Iterable[m.Change], result: R) -> Action[R]:
    return Action([m.ApplyRequest(change) for change in made], lambda _: result)


def set_setting(name: str, value: str) -> Action[None]:
    """Changes an exchange-wide setting, such as ("priority-width", "2.00")."""
    return applying([m.SetSetting(parse_setting(name, str(value)))], None)


def list_class(
    underlying: str,
    *,
    ticks: str = "penny",
    allocation: str = "pro-rata",
    overlays: Iterable[str] | str = (),
    plmm: str = "",
    min_quote: int | None = None,
    style: str = "american",
    shard: int | None = None,
    close: str | None = None,
    complex_auctions: bool = True,
    derived_orders: bool = False,
    legging: int = 3,
) -> Action[None]:
    """Lists a class, which is pre-open until it is opened, or replaces all of its options."""
    change = changes.set_class(
        underlying,
        ticks=ticks,
        allocation=allocation,
        overlays=overlays,
        plmm=plmm,
        min_quote=min_quote,
        style=style,
        shard=shard,
        close=close,
        complex_auctions=complex_auctions,
        derived_orders=derived_orders,
        legging=legging,
    )
    return applying([change], None)


def move_class(underlying: str, shard: int) -> Action[None]:
    """Moves a class, with all its interest, to another shard or to the next new one."""
    return applying([m.MoveClass(class_name(underlying), whole(shard, "shard"))], None)


def list_series(
    underlying: str, expiry: Date, right: Right, strike: Price, *, root: str = ""
) -> Action[str]:
    """Lists one series, and returns its OCC symbol."""
    terms = date_number(expiry), number_of(right, e.RIGHT_WORDS, "right"), price_units(strike)
    symbol = make_symbol(root.upper() or root_of(underlying), *terms)
    return applying(changes.add_series(underlying, [symbol]), symbol)


def list_symbols(underlying: str, symbols: Iterable[str]) -> Action[None]:
    """Lists series by their OCC symbols, whose roots may differ."""
    return applying(changes.add_series(underlying, listed(symbols)), None)


def add_member(
    mpid: str,
    role: str = "eem",
    *,
    firm: str = "",
    appointments: Iterable[str] | str | None = None,
    ssp: bool = False,
    mpo: bool = False,
    resubmit: int = 0,
    clearing_firm: str = "",
) -> Action[None]:
    """Admits or changes a member. A market maker is appointed to every class unless told."""
    options = ssp, mpo, resubmit, clearing_firm
    return applying([changes.set_member(mpid, role, firm, appointments, *options)], None)


def set_fees(rates: Iterable[Mapping[str, Any]], marketing: Price = 0) -> Action[None]:
    """Replaces the fee schedule. Each rate has the keys of one in the config."""
    return applying([m.SetFees(list(map(changes.fee_rate, rates)), price_units(marketing))], None)


def add_port(
    name: str,
    roles: Iterable[str] | str,
    *,
    mpid: str = "",
    allow: Iterable[str] | str = (),
    type: str = "full",
    firms: Iterable[str] | str = (),
) -> Action[str]:
    """Makes a port, or replaces one, and returns its new token. The exchange keeps only a hash.

    A port with the drop role gets the trades of `firms`, and of the firm of its own `mpid`.
    """
    token = changes.new_token()
    change = changes.set_port(name, mpid, roles, changes.hash_token(token), allow, type, firms)
    return applying([change], token)


def remove_port(name: str) -> Action[None]:
    """Revokes a port's token and ends its streams."""
    return applying([m.RemovePort(name)], None)


def start_day(date: Date | None = None) -> Action[None]:
    """After a close, puts every class in pre-open for that date or the next trading day."""
    return applying([m.StartDay(0 if date is None else date_number(date))], None)


def open_trading(underlying: str = "") -> Action[None]:
    """Opens one class or all. After a close, this starts the next trading day."""
    return applying([m.OpenTrading(underlying.upper())], None)


def close_trading() -> Action[None]:
    """Ends the trading day: quotes and Day orders expire."""
    return applying([m.CloseTrading()], None)


def halt(underlying: str = "") -> Action[None]:
    """Halts one class or all on the exchange's own decision, and purges their quotes."""
    return applying([m.SetManualHalt(class_name(underlying), True)], None)


def resume(underlying: str = "") -> Action[None]:
    """Ends such a halt. The class reopens after a notice, unless its underlying is halted."""
    return applying([m.SetManualHalt(class_name(underlying), False)], None)


def set_closing_only(
    underlying: str, symbols: Iterable[str] | str = (), closing_only: bool = True
) -> Action[None]:
    """Limits those series, or all that the class has, to orders that close a position."""
    change = m.SetClosingOnly(class_name(underlying), listed(symbols), bool(closing_only))
    return applying([change], None)


def exchange_status() -> Action[dict[str, Any]]:
    """The trading date, sources, classes, members, ports, settings and risk, as plain data."""
    return Action([m.StatusQuery()], lambda statuses: status_of(statuses[0]))


def take_snapshots() -> Action[dict[str, str]]:
    """Has every source take a snapshot, and returns each one's state hash."""
    return Action(
        [m.SnapshotRequest()],
        lambda lists: {taken.source: taken.state_hash for taken in lists[0].snapshots},
    )


def switch_over(source: str) -> Action[int]:
    """Makes a source's standby its primary. Returns the new epoch once that serves."""
    return Action([m.SwitchRequest(source.lower())], lambda leases: leases[0].epoch)


def restart(part: str, pid: int = 0) -> Action[None]:
    """Has a process stop cleanly, for Ray to start it again. With `pid`, only if it is that one."""
    return Action([m.RestartRequest(part.lower(), pid)], lambda _: None)
