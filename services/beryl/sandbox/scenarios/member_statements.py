"""The statements in which a member trades."""

from collections.abc import Callable, Iterable
from typing import cast

from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.sandbox.scenarios.script import Words
from beryl.sandbox.scenarios.stage import Stage
from beryl.vocabulary.terms import Origin, Side, TimeInForce

_ORIGINS = tuple(e.ORIGIN_WORDS.values())
_TIMES_IN_FORCE = tuple(e.TIME_IN_FORCE_WORDS.values())


def _order(stage: Stage, words: Words) -> None:
    id, mpid, side, size, symbol = _terms(stage, words)
    price = None if words.skip("market") else words.price()
    flags = words.options(("directed",), (*_ORIGINS, *_TIMES_IN_FORCE))
    result = stage.member(mpid).order(
        symbol,
        side,
        size,
        price,
        id=id,
        time_in_force=cast(TimeInForce, _at_most_one(flags, _TIMES_IN_FORCE) or "day"),
        origin=cast(Origin | None, _at_most_one(flags, _ORIGINS)),
        directed_to=flags.get("directed", ""),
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
    result = stage.member(mpid).quote(symbol, words.size_at_price(), words.size_at_price())
    for _, reason in result.rejected:
        stage.effects.reject(mpid, reason)


def _equote(stage: Stage, words: Words) -> None:
    id, mpid, side, size, symbol = _terms(stage, words)
    price = words.price()
    kind = cast(TimeInForce, words.keyword("time in force", _TIMES_IN_FORCE))
    result = stage.member(mpid).equote(symbol, side, size, price, id=id, time_in_force=kind)
    stage.note(id, mpid, symbol, result)


def _terms(stage: Stage, words: Words) -> tuple[str, str, Side, int, str]:
    id, mpid = words.name("order id"), words.name("MPID")
    side = cast(Side, words.keyword("side", e.SIDE_WORDS.values()))
    return id, mpid, side, words.number("size"), stage.symbol(words.name("series"))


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
}
