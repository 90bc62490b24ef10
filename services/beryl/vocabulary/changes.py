"""Builds the operator's changes from words. The SDK, the config file and scenarios share it."""

import hashlib
import secrets
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import unknown
from beryl.model.words import number_of
from beryl.vocabulary.terms import class_name, listed, price_units, whole

_SYMBOLS_PER_CHANGE = 20_000
_RATE_KEYS = "origin", "underlying", "trade", "maker", "taker"


def set_class(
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
) -> m.SetClass:
    options = m.OptionClass(
        underlying.upper(),
        number_of(ticks, e.TICK_TABLE_WORDS, "tick table"),
        number_of(allocation, e.ALLOCATION_WORDS, "allocation"),
        [number_of(overlay, e.OVERLAY_WORDS, "overlay") for overlay in listed(overlays)],
        plmm,
        None if min_quote is None else whole(min_quote, "min-quote"),
        number_of(style, e.STYLE_WORDS, "style"),
        None if shard is None else whole(shard, "shard"),
        0 if close is None else number_of(close, e.CLOSE_WORDS, "close"),
        bool(complex_auctions),
        bool(derived_orders),
        whole(legging, "legging"),
    )
    return m.SetClass(options)


def add_series(underlying: str, symbols: Sequence[str]) -> list[m.AddSeries]:
    """In pieces that each fit a message."""
    return [
        m.AddSeries(underlying.upper(), list(symbols[at : at + _SYMBOLS_PER_CHANGE]))
        for at in range(0, len(symbols), _SYMBOLS_PER_CHANGE)
    ]


def set_member(
    mpid: str,
    role: str,
    firm: str,
    appointments: Iterable[str] | str | None,
    ssp: bool = False,
    mpo: bool = False,
    resubmit: int = 0,
    clearing_firm: str = "",
) -> m.SetMember:
    number = number_of(role, e.ROLE_WORDS, "role")
    if appointments is None:
        appointments = [] if number == e.ROLE_EEM else ["*"]
    underlyings = [underlying.upper() for underlying in listed(appointments)]
    options = bool(ssp), bool(mpo), whole(resubmit, "resubmit"), clearing_firm
    return m.SetMember(m.Member(mpid, firm, number, underlyings, *options))


def fee_rate(rate: Mapping[str, Any]) -> m.FeeRate:
    for key in rate.keys() - _RATE_KEYS:
        raise unknown("key of a fee rate", key, _RATE_KEYS)
    origin, trade = rate.get("origin"), rate.get("trade")
    return m.FeeRate(
        number_of(origin, e.ORIGIN_WORDS, "origin") if origin else 0,
        class_name(rate.get("underlying", "")),
        number_of(trade, e.CONDITION_WORDS | {0: "book"}, "kind of trade") if trade else None,
        price_units(rate.get("maker", 0)),
        price_units(rate.get("taker", 0)),
    )


def set_port(
    name: str,
    mpid: str,
    roles: Iterable[str] | str,
    token_hash: str,
    allow: Iterable[str] | str,
    type: str = "full",
    firms: Iterable[str] | str = (),
) -> m.SetPort:
    numbers = [number_of(role, e.PORT_ROLE_WORDS, "port role") for role in listed(roles)]
    kind = number_of(type, e.PORT_TYPE_WORDS, "port type")
    return m.SetPort(m.Port(name, mpid, numbers, token_hash, listed(allow), kind, listed(firms)))


def new_token() -> str:
    return f"beryl_{secrets.token_urlsafe(32)}"


def hash_token(token: str) -> str:
    """A token has 256 random bits, so a fast hash with no salt protects it."""
    return hashlib.sha256(token.encode()).hexdigest()
