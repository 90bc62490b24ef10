"""The statements that set an exchange up and run its day."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import cast

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.strategies import in_order, text_of
from beryl.model.words import number_of
from beryl.sandbox.scenarios.script import Words, number
from beryl.sandbox.scenarios.stage import Stage
from beryl.sandbox.scenarios.venue import SHARDS
from beryl.vocabulary.terms import Right

_CLASS_OPTIONS = (
    "ticks",
    "allocation",
    "overlays",
    "plmm",
    "min-quote",
    "style",
    "close",
    "shard",
    "complex-auctions",
    "derived-orders",
    "legging",
)


def _set(stage: Stage, words: Words) -> None:
    stage.venue.operator.set_setting(words.name("setting"), words.name("value"))


def _class(stage: Stage, words: Words) -> None:
    underlying = words.name("class symbol")
    options = words.options(_CLASS_OPTIONS)
    stage.classes.add(underlying)

    def list_class(plmm: str) -> None:
        min_quote, shard = options.get("min-quote"), options.get("shard")
        stage.venue.operator.list_class(
            underlying,
            ticks=options.get("ticks", "penny"),
            allocation=options.get("allocation", "pro-rata"),
            overlays=options.get("overlays", ()),
            plmm=plmm,
            min_quote=None if min_quote is None else number(min_quote, "min-quote"),
            style=options.get("style", "american"),
            close=options.get("close"),
            complex_auctions=_is_on(options.get("complex-auctions", "on")),
            derived_orders=_is_on(options.get("derived-orders", "off")),
            legging=number(options.get("legging", "3"), "legging"),
            shard=None if shard is None else number(shard, "shard") % SHARDS,
        )

    plmm = options.get("plmm", "none")
    list_class(plmm if plmm in stage.members else "")
    if plmm != "none" and plmm not in stage.members:
        stage.awaited.setdefault(plmm, []).append(partial(list_class, plmm))


def _series(stage: Stage, words: Words) -> None:
    name, underlying, expiry = words.name("name"), words.name("class"), words.name("expiry")
    right = cast(Right, words.keyword("right", e.RIGHT_WORDS.values()))
    strike = words.name("strike")
    stage.symbols[name] = stage.venue.operator.list_series(underlying, expiry, right, strike)


def _strategy(stage: Stage, words: Words) -> None:
    name, legs = words.name("name"), []
    while words:
        ratio, leg = number(words.name("ratio").removeprefix("+"), "ratio"), words.name("leg")
        legs.append(
            m.Leg(
                ratio,
                leg.upper()
                if leg in stage.classes and leg not in stage.symbols
                else stage.symbol(leg),
            )
        )
    with contextlib.suppress(InputError):  # An order that uses it will be rejected.
        legs = in_order(legs)
    stage.symbols[name] = text_of(legs) or "+"


def _is_on(word: str) -> bool:
    return bool(number_of(word, {0: "off", 1: "on"}, "switch"))


def _member(stage: Stage, words: Words) -> None:
    mpids = words.names(("ssp", "mpo"))
    options = words.options(("role", "firm", "resubmit"), ("ssp", "mpo"))
    if not mpids:
        raise InputError("the MPID is missing")
    for mpid in mpids:
        role, firm = options.get("role", "eem"), options.get("firm", "")
        stage.venue.operator.add_member(
            mpid,
            role,
            firm=firm,
            ssp="ssp" in options,
            mpo="mpo" in options,
            resubmit=number(options.get("resubmit", "0"), "resubmit"),
        )
        if mpid not in stage.members:
            stage.members.append(mpid)
        for finish_class in stage.awaited.pop(mpid, []):
            finish_class()


def _open(stage: Stage, words: Words) -> None:
    stage.venue.operator.open_trading(words.name("class") if words else "")


def _pre_open(stage: Stage, words: Words) -> None:
    stage.venue.operator.start_day(words.name("date") if words else None)


def _close(stage: Stage, words: Words) -> None:
    stage.venue.operator.close_trading()


def _closing_only(stage: Stage, words: Words) -> None:
    symbol, is_on = (
        stage.symbol(words.name("series")),
        words.keyword("switch", ("on", "off")) == "on",
    )
    operator = stage.venue.operator
    [underlying] = [each.underlying for each in operator.series() if each.symbol == symbol]
    operator.set_closing_only(underlying, [symbol], is_on)


def _wait(stage: Stage, words: Words) -> None:
    stage.venue.advance(words.name("duration"))


STATEMENTS: dict[str, Callable[[Stage, Words], None]] = {
    "set": _set,
    "class": _class,
    "series": _series,
    "strategy": _strategy,
    "member": _member,
    "open": _open,
    "pre-open": _pre_open,
    "close": _close,
    "closing-only": _closing_only,
    "wait": _wait,
}
