"""The statements that tell of the world outside, and those that halt trading."""

from collections.abc import Callable
from functools import partial
from typing import cast

from beryl.sandbox.scenarios.script import Words, number, price
from beryl.sandbox.scenarios.stage import Stage
from beryl.vocabulary.feeding import DEFAULT_VENUE, Quoted, UnderlyingEvent


def _away(stage: Stage, words: Words) -> None:
    symbol = stage.symbol(words.name("series"))
    bid, offer = words.size_at_price(), words.size_at_price()
    venue = words.options(("venue",)).get("venue", DEFAULT_VENUE)
    stage.venue.operator.away_quote(symbol, bid, offer, venue=venue)


def _stock(stage: Stage, words: Words) -> None:
    stage.venue.operator.underlying_quote(words.name("class"), _shares(words), _shares(words))


def _halt(halts: bool, stage: Stage, words: Words) -> None:
    underlying = words.name("class") if words and not words.is_next("manual") else ""
    operator = stage.venue.operator
    if words.skip("manual"):
        (operator.halt if halts else operator.resume)(underlying)
    else:
        operator.underlying_status(underlying, "halt" if halts else "resume")


def _switch(state: str, stage: Stage, words: Words) -> None:
    underlying, switch = words.name("class"), words.keyword("switch", ("on", "off"))
    stage.venue.operator.underlying_status(underlying, cast(UnderlyingEvent, f"{state}-{switch}"))


def _shares(words: Words) -> Quoted:
    """A bare price stands for a round lot."""
    word = words.name("price")
    size, _, at = word.rpartition("@")
    return None if word == "-" else (number(size or "100", "size"), price(at))


STATEMENTS: dict[str, Callable[[Stage, Words], None]] = {
    "away": _away,
    "stock": _stock,
    "halt": partial(_halt, True),
    "resume": partial(_halt, False),
    "luld": partial(_switch, "luld"),
    "ssr": partial(_switch, "ssr"),
}
