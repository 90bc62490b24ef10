"""The statements in which a member trades."""

from collections.abc import Callable, Iterable
from typing import Any, cast

from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.sandbox.scenarios.script import Words, number
from beryl.sandbox.scenarios.stage import Stage
from beryl.vocabulary.results import Contra
from beryl.vocabulary.terms import CrossKind, Marking, Origin, Side, TimeInForce, listed

_ORIGINS = tuple(e.ORIGIN_WORDS.values())
_TIMES_IN_FORCE = tuple(e.TIME_IN_FORCE_WORDS.values())
_INSTRUCTIONS = "post-only", "dnr", "iso", "attributable", "closing", "aoa", "app"
_MARKINGS = (*e.MARKING_WORDS.values(), "unmarked")


def _order(stage: Stage, words: Words) -> None:
    id, mpid, side, size, symbol = _terms(stage, words)
    price = None if words.skip("market") else words.price()
    flags = words.options(
        ("directed", "mvp"), (*_ORIGINS, *_TIMES_IN_FORCE, *_INSTRUCTIONS, *_MARKINGS)
    )
    result = stage.member(mpid).order(
        symbol,
        side,
        size,
        price,
        id=id,
        time_in_force=cast(TimeInForce, _at_most_one(flags, _TIMES_IN_FORCE) or "day"),
        origin=cast(Origin | None, _at_most_one(flags, _ORIGINS)),
        directed_to=flags.get("directed", ""),
        mvp=number(flags["mvp"], "mvp") if "mvp" in flags else None,
        marking=_marking(flags),
        **cast(dict[str, Any], {each.replace("-", "_"): each in flags for each in _INSTRUCTIONS}),
    )
    stage.note(id, mpid, symbol, result)


def _cancel(stage: Stage, words: Words) -> None:
    id = words.name("order id")
    mpid, symbol = stage.order(id)
    stage.member(mpid).cancel(id, symbol)


def _replace(stage: Stage, words: Words) -> None:
    id, new_id = words.name("order id"), words.name("new id")
    mpid, symbol = stage.order(id)
    size, price = words.number("size"), words.price()
    result = stage.member(mpid).replace(id, size, price, new_id=new_id, symbol=symbol)
    stage.note(new_id, mpid, symbol, result)


def _quote(stage: Stage, words: Words) -> None:
    mpid, symbol = words.name("MPID"), stage.symbol(words.name("series"))
    bid, offer = words.size_at_price(), words.size_at_price()
    flags = words.options((), ("post-only", *_MARKINGS))
    post_only, marking = "post-only" in flags, _marking(flags)
    result = stage.member(mpid).quote(symbol, bid, offer, post_only=post_only, marking=marking)
    for _, reason in result.rejected:
        stage.effects.reject(mpid, reason)


def _equote(stage: Stage, words: Words) -> None:
    id, mpid, side, size, symbol = _terms(stage, words)
    price = words.price()
    word = words.keyword("time in force", (*_TIMES_IN_FORCE, "iso"))
    kind, is_iso = cast(TimeInForce, "ioc" if word == "iso" else word), word == "iso"
    marking = _marking(words.options((), _MARKINGS))
    result = stage.member(mpid).equote(
        symbol, side, size, price, id=id, time_in_force=kind, iso=is_iso, marking=marking
    )
    stage.note(id, mpid, symbol, result)


def _cross(stage: Stage, words: Words) -> None:
    id, mpid = words.name("order id"), words.name("MPID")
    kind = cast(CrossKind, words.keyword("kind of cross", e.CROSS_KIND_WORDS.values()))
    side = cast(Side, words.keyword("side", e.SIDE_WORDS.values()))
    size, symbol, price = words.number("size"), stage.symbol(words.name("series")), words.price()
    flags = words.options(
        ("auto-match", "contras"), ("last-priority", "closing", *_ORIGINS, *_MARKINGS)
    )
    sizes = [number(each, "contra size") for each in listed(flags.get("contras", ""))]
    contras = [Contra(f"{id}.contra{place}", each) for place, each in enumerate(sizes, 1)]
    result = stage.member(mpid).cross(
        kind,
        symbol,
        side,
        size,
        price,
        id=id,
        origin=cast(Origin, _at_most_one(flags, _ORIGINS) or "customer"),
        contras=contras,
        auto_match=flags.get("auto-match"),
        last_priority="last-priority" in flags,
        closing="closing" in flags,
        marking=_marking(flags),
    )
    for name in (id, *([each.id for each in contras] or [f"{id}.contra"])):
        stage.note(name, mpid, symbol, result)


def _terms(stage: Stage, words: Words) -> tuple[str, str, Side, int, str]:
    id, mpid = words.name("order id"), words.name("MPID")
    side = cast(Side, words.keyword("side", e.SIDE_WORDS.values()))
    return id, mpid, side, words.number("size"), stage.symbol(words.name("series"))


def _marking(flags: Iterable[str]) -> Marking | None:
    word = _at_most_one(flags, _MARKINGS) or "long"
    return None if word == "unmarked" else cast(Marking, word)


def _at_most_one(flags: Iterable[str], choices: tuple[str, ...]) -> str | None:
    given = [flag for flag in flags if flag in choices]
    if len(given) > 1:
        raise InputError(f'"{given[0]}" and "{given[1]}" exclude each other')
    return given[0] if given else None


STATEMENTS: dict[str, Callable[[Stage, Words], None]] = {
    "order": _order,
    "cancel": _cancel,
    "replace": _replace,
    "quote": _quote,
    "equote": _equote,
    "cross": _cross,
}
