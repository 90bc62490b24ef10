"""Checks classes, members and ports, and fills in their defaults."""

import ipaddress
import re
from collections import Counter
from collections.abc import Iterable

from beryl.directory.directory import Directory
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError, unknown
from beryl.model.limits import MAX_FEE, MAX_FEE_RATES, MAX_RESUBMISSIONS, MAX_SIZE
from beryl.model.prices import format_price
from beryl.model.words import one_of

DEFAULT_MIN_QUOTE = 10
_LEGGING = 2, 3
_LATE_FUNDS = ("SPY", "QQQ", "IWM", "DIA")
_DEFAULT_OVERLAYS = [e.OVERLAY_CUSTOMER, e.OVERLAY_PLMM, e.OVERLAY_DIRECTED]


def check_underlying(symbol: str) -> str:
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9./-]{0,11}", symbol):
        raise InputError(f'underlying "{symbol[:60]}" is not 1 to 12 capital letters or digits')
    return symbol


def check_name(name: str, what: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,31}", name):
        rule = "1 to 32 letters, digits, dots, dashes or underscores"
        raise InputError(f'{what} "{name[:60]}" is not {rule}')
    return name


def listed_class(directory: Directory, underlying: str) -> m.OptionClass:
    if underlying not in directory.classes:
        raise unknown("class", underlying, directory.classes)
    return directory.classes[underlying]


def known_member(directory: Directory, mpid: str) -> m.Member:
    if mpid not in directory.members:
        raise unknown("member", mpid, directory.members)
    return directory.members[mpid]


def complete_class(directory: Directory, given: m.OptionClass, shards: int) -> m.OptionClass:
    options = m.OptionClass(
        underlying=check_underlying(given.underlying),
        ticks=one_of(given.ticks or e.TICK_TABLE_PENNY, e.TICK_TABLE_WORDS, "tick table"),
        allocation=one_of(
            given.allocation or e.ALLOCATION_PRO_RATA, e.ALLOCATION_WORDS, "allocation"
        ),
        overlays=_overlays(given),
        plmm=given.plmm,
        min_quote=DEFAULT_MIN_QUOTE if given.min_quote is None else given.min_quote,
        style=one_of(given.style or e.STYLE_AMERICAN, e.STYLE_WORDS, "style"),
        shard=_shard(directory, given, shards),
        close=one_of(given.close or _usual_close(given), e.CLOSE_WORDS, "close"),
        complex_auctions=given.complex_auctions is not False,
        derived_orders=given.derived_orders,
        legging=given.legging or _LEGGING[-1],
    )
    if options.legging not in _LEGGING:
        raise InputError(f"legging must be 2 or 3, not {options.legging}")
    if not 0 < (options.min_quote or 0) <= MAX_SIZE:
        raise InputError(f"min-quote must be from 1 to {MAX_SIZE}, not {options.min_quote}")
    if options.plmm:
        _check_plmm(known_member(directory, options.plmm), options.underlying)
    return options


def complete_member(directory: Directory, given: m.Member) -> m.Member:
    old = directory.members.get(check_name(given.mpid, "MPID"))
    member = m.Member(
        mpid=given.mpid,
        firm=check_name(given.firm or (old.firm if old else given.mpid), "firm"),
        role=one_of(given.role or e.ROLE_EEM, e.ROLE_WORDS, "role"),
        appointments=sorted({a if a == "*" else check_underlying(a) for a in given.appointments}),
        ssp=given.ssp,
        mpo=given.mpo,
        resubmit=given.resubmit,
        clearing_firm=given.clearing_firm and check_name(given.clearing_firm, "clearing firm"),
    )
    if not 0 <= member.resubmit <= MAX_RESUBMISSIONS:
        raise InputError(f"resubmit must be from 0 to {MAX_RESUBMISSIONS}, not {member.resubmit}")
    if member.mpid in directory.policy.groups:
        raise InputError(f"{member.mpid} is the name of an RPM group")
    if member.role == e.ROLE_EEM and member.ssp:
        raise InputError(f"{member.mpid} is an EEM, and only a market maker has SSP")
    if old is not None and old.firm != member.firm:
        raise InputError(f"{member.mpid} belongs to firm {old.firm}, and an MPID cannot move")
    if member.role == e.ROLE_EEM and member.appointments:
        raise InputError(f"{member.mpid} is an EEM, and only a market maker has appointments")
    for options in directory.classes.values():
        if options.plmm == member.mpid:
            _check_plmm(member, options.underlying)
    return member


def check_fees(fees: m.SetFees) -> None:
    if len(fees.rates) > MAX_FEE_RATES:
        raise InputError(f"a fee schedule has at most {MAX_FEE_RATES:,} rates")
    amounts = [fees.marketing, *(each for rate in fees.rates for each in (rate.maker, rate.taker))]
    if fees.marketing < 0 or any(abs(each) > MAX_FEE for each in amounts):
        most = format_price(MAX_FEE)
        raise InputError(f"a fee or a rebate is at most {most} a contract, and marketing is a fee")


def check_port(directory: Directory, port: m.Port) -> None:
    name = check_name(port.name, "port")
    roles = {one_of(role, e.PORT_ROLE_WORDS, "port role") for role in port.roles}
    if not roles:
        raise InputError(f"port {name} has no role")
    if port.mpid:
        known_member(directory, port.mpid)
    elif roles & {e.PORT_ROLE_TRADING, e.PORT_ROLE_QUOTING}:
        raise InputError(f"port {name} trades or quotes, so it needs an MPID")
    _check_drop(directory, port, roles)
    kind = one_of(port.type or e.PORT_TYPE_FULL, e.PORT_TYPE_WORDS, "port type")
    if kind != e.PORT_TYPE_FULL and e.PORT_ROLE_QUOTING not in roles:
        raise InputError(
            f"port {name} is a {e.PORT_TYPE_WORDS[kind]} port, so it needs the quoting role"
        )
    if kind == e.PORT_TYPE_PURGE and e.PORT_ROLE_TRADING in roles:
        raise InputError(f"port {name} is a purge port, so it cannot have the trading role")
    if not re.fullmatch(r"[0-9a-f]{64}", port.token_hash):
        raise InputError(f"the token hash of port {name} is not a SHA-256 in hexadecimal")
    for other in directory.ports.values():
        if other.token_hash == port.token_hash and other.name != name:
            raise InputError(f"ports {name} and {other.name} have the same token")
    parse_networks(port.allow)


def parse_networks(allow: Iterable[str]) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
    try:
        return [ipaddress.ip_network(text.strip(), strict=False) for text in allow]
    except ValueError as error:
        raise InputError(f"allow-list: {error}") from None


def _check_drop(directory: Directory, port: m.Port, roles: set[int]) -> None:
    if e.PORT_ROLE_DROP not in roles:
        if port.firms:
            raise InputError(f"port {port.name} names firms, so it needs the drop role")
    elif roles & {e.PORT_ROLE_TRADING, e.PORT_ROLE_QUOTING}:
        raise InputError(f"port {port.name} gets drop copies, so it cannot trade or quote")
    elif not (port.mpid or port.firms):
        raise InputError(f"port {port.name} gets drop copies, so it needs an MPID or firms")
    for firm in port.firms:
        if firm not in directory.policy.firms:
            raise unknown("firm", firm, directory.policy.firms)


def _usual_close(given: m.OptionClass) -> int:
    is_late = given.style == e.STYLE_EUROPEAN or given.underlying in _LATE_FUNDS
    return e.CLOSE_LATE if is_late else e.CLOSE_REGULAR


def _overlays(given: m.OptionClass) -> list[int]:
    """Rule 514(d)."""
    price_time = given.allocation == e.ALLOCATION_PRICE_TIME
    asked = {one_of(overlay, e.OVERLAY_WORDS, "overlay") for overlay in given.overlays}
    if not asked:
        return [e.OVERLAY_NONE] if price_time else list(_DEFAULT_OVERLAYS)
    if price_time and asked != {e.OVERLAY_NONE}:
        raise InputError("a price-time class has no overlays")
    for alone in (e.OVERLAY_MARKET_TURNER, e.OVERLAY_NONE):
        if alone in asked and len(asked) > 1:
            raise InputError(f'overlay "{e.OVERLAY_WORDS[alone]}" goes with no other')
    if asked & {e.OVERLAY_PLMM, e.OVERLAY_DIRECTED} and e.OVERLAY_CUSTOMER not in asked:
        raise InputError("the plmm and directed overlays need the customer overlay")
    return sorted(asked)


def _shard(directory: Directory, given: m.OptionClass, shards: int) -> int | None:
    old = directory.classes.get(given.underlying)
    if old is not None:
        if given.shard not in (None, old.shard):
            raise InputError(
                f"{given.underlying} is on shard {old.shard}; beryl admin move moves it"
            )
        return old.shard
    if given.shard is None:
        load = Counter(options.shard for options in directory.classes.values())
        return min(range(shards), key=lambda shard: load[shard])
    return check_shard(given.shard, shards)


def check_shard(shard: int, shards: int) -> int:
    if not 0 <= shard < shards:
        raise InputError(f"there is no shard {shard}; choose from 0 to {shards - 1}")
    return shard


def _check_plmm(member: m.Member, underlying: str) -> None:
    if member.role != e.ROLE_LMM or not {"*", underlying} & set(member.appointments):
        raise InputError(f"the PLMM of {underlying}, {member.mpid}, must be an LMM appointed to it")
