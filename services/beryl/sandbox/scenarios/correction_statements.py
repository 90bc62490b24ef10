"""The statements that correct an order's latest trade, as the operator, and what they expect."""

from collections.abc import Callable

from beryl.model import enums as e
from beryl.model.errors import InputError, required
from beryl.sandbox.scenarios.script import Words
from beryl.sandbox.scenarios.stage import Stage


def _trade_of(stage: Stage, words: Words) -> int:
    key = words.name("order id"), stage.symbol(words.name("series"))
    if key not in stage.last_trades:
        raise InputError(f"{key[0]} has not traded in {stage.instrument(key[1])}")
    return stage.last_trades[key]


def _review(stage: Stage, words: Words) -> None:
    trade_id, options = _trade_of(stage, words), words.options(("theoretical",), ("catastrophic",))
    is_catastrophic, price = "catastrophic" in options, options.get("theoretical")
    made = stage.venue.operator.review(
        trade_id, catastrophic=is_catastrophic, theoretical_price=price
    )
    stage.ruling = made.ruling


def _nullify(stage: Stage, words: Words) -> None:
    stage.ruling = stage.venue.operator.nullify(_trade_of(stage, words)).ruling


def _adjust(stage: Stage, words: Words) -> None:
    stage.ruling = stage.venue.operator.adjust(_trade_of(stage, words), words.name("price")).ruling


def _ruling(stage: Stage, words: Words) -> str | None:
    wanted = words.keyword("ruling", e.RULING_WORDS.values())
    return None if stage.ruling == wanted else f"ruling {stage.ruling or 'none'}"


def _corrected(stage: Stage, words: Words) -> str | None:
    name, series = words.name("order id"), words.name("series")
    kind = words.keyword("correction", ("nullified", "adjusted"))
    size, price = required(words.size_at_price(), "SIZE@PRICE")
    told = stage.effects.corrected
    if (name, stage.instrument(stage.symbol(series)), kind, size, price) in told:
        return None
    return "; ".join("corrected {} {} {} {}@{}".format(*each) for each in told) or "no correction"


STATEMENTS: dict[str, Callable[[Stage, Words], None]] = {
    "review": _review,
    "nullify": _nullify,
    "adjust": _adjust,
}
EXPECTATIONS: dict[str, Callable[[Stage, Words], str | None]] = {
    "ruling": _ruling,
    "corrected": _corrected,
}
