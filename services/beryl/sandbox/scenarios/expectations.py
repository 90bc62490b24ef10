"""The `expect` statements. Each returns None if it holds, and otherwise what happened instead."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from beryl.model import enums as e
from beryl.model.errors import required
from beryl.sandbox.scenarios.effects import match_of
from beryl.sandbox.scenarios.script import Words, price
from beryl.sandbox.scenarios.stage import Stage
from beryl.vocabulary.records import Level, Order


def _trade(stage: Stage, words: Words) -> str | None:
    form = stage.first_form(stage.symbol(words.name("series")))
    buyer, seller = words.name("buyer"), words.name("seller")
    size, at = required(words.size_at_price(), "SIZE@PRICE")
    match = match_of(form, buyer, seller, at)
    if stage.effects.trades.get(match) != size:
        return "; ".join(stage.effects.describe_trades()) or "no such trade"
    del stage.effects.trades[match]
    return None


def _leg(stage: Stage, words: Words) -> str | None:
    name, leg = words.name("order id"), words.name("series")
    leg = stage.instrument(stage.symbols.get(leg, leg.upper()))
    size, at = required(words.size_at_price(), "SIZE@PRICE")
    legs = stage.effects.legs
    if legs[name, leg, at] == size:
        return None
    own = (f"leg {name} {key[1]} {each}@{key[2]}" for key, each in legs.items() if key[0] == name)
    return "; ".join(own) or "no such leg"


def _nullified(stage: Stage, words: Words) -> str | None:
    name, size = words.name("order id"), words.number("size")
    nullified = stage.effects.nullified[name]
    return None if nullified == size else f"nullified {name} {nullified}"


def _rejected(stage: Stage, words: Words) -> str | None:
    name = words.name("order id or MPID")
    reason = words.keyword("reason", e.REASON_WORDS.values()) if words else None
    reasons = stage.effects.rejections.get(name)
    if not reasons or (reason is not None and reason not in reasons):
        return "; ".join(stage.effects.describe_rejections()) or "no such rejection"
    del stage.effects.rejections[name]
    return None


def _cancelled(stage: Stage, words: Words) -> str | None:
    name, size = words.name("order id"), words.number("size")
    _find(stage, name)
    cancelled = stage.effects.cancelled[name]
    return None if cancelled == size else f"cancelled {name} {cancelled}"


def _resting(stage: Stage, words: Words) -> str | None:
    name, size = words.name("order id"), words.number("size")
    wanted = {key: price(text) for key, text in words.options(("book", "display")).items()}
    found = _find(stage, name)
    if found is None or not found.leaves:
        return None if size == 0 and not wanted else f"resting {name} 0"
    prices = {"book": found.book_price, "display": found.display_price}
    if found.leaves == size and all(prices[key] == each for key, each in wanted.items()):
        return None
    return f"resting {name} {found.leaves} book={found.book_price} display={found.display_price}"


def _best(verb: str, stage: Stage, words: Words) -> str | None:
    name = words.name("series")
    book = stage.venue.operator.book(stage.symbol(name))
    levels = (book.bid, book.offer) if verb == "bbo" else (book.national_bid, book.national_offer)
    best = tuple(map(_pair, levels))
    if best == (words.size_at_price(), words.size_at_price()):
        return None
    return " ".join([verb, name, *(f"{side[0]}@{side[1]}" if side else "-" for side in best)])


def _auction(stage: Stage, words: Words) -> str | None:
    name = words.name("series")
    auction = stage.venue.operator.book(stage.symbol(name)).auction
    running = "none" if auction is None else auction.kind
    wanted = words.keyword("auction", [*e.AUCTION_KIND_WORDS.values(), "none"])
    return None if running == wanted else f"auction {name} {running}"


def _routed(stage: Stage, words: Words) -> str | None:
    name, size = words.name("order id"), words.number("size")
    found = _find(stage, name)
    routed = 0 if found is None else found.routed
    return None if routed == size else f"routed {name} {routed}"


def _state(stage: Stage, words: Words) -> str | None:
    name = words.name("series")
    state = stage.venue.operator.book(stage.symbol(name)).state
    wanted = words.keyword("state", e.TRADING_STATE_WORDS.values())
    return None if state == wanted else f"state {name} {state}"


def _notice(stage: Stage, words: Words) -> str | None:
    name = words.name("MPID, group or firm")
    wanted = words.keyword("notice", [*e.NOTICE_KIND_WORDS.values(), "none"])
    sent = sorted(kind for subject, kind in stage.effects.notices if subject == name)
    return None if wanted in (sent or ["none"]) else f"notice {name} {', '.join(sent) or 'none'}"


def _pair(level: Level | None) -> tuple[int, Decimal] | None:
    return None if level is None else (level.size, level.price)


def _find(stage: Stage, name: str) -> Order | None:
    """An order by its id, or a quote side by MPID.INSTRUMENT.bid or .offer."""
    parts = name.split(".")
    if name in stage.orders or len(parts) != 3 or parts[2] not in ("bid", "offer"):
        mpid, symbol = stage.order(name)
        return stage.member(mpid).status(name, symbol)
    side = "buy" if parts[2] == "bid" else "sell"
    resting = stage.member(parts[0]).open_orders(stage.symbol(parts[1]), quotes=True)
    return next((each for each in resting if each.interest == "quote" and each.side == side), None)


EXPECTATIONS: dict[str, Callable[[Stage, Words], str | None]] = {
    "trade": _trade,
    "leg": _leg,
    "nullified": _nullified,
    "rejected": _rejected,
    "cancelled": _cancelled,
    "resting": _resting,
    "routed": _routed,
    "bbo": partial(_best, "bbo"),
    "nbbo": partial(_best, "nbbo"),
    "auction": _auction,
    "state": _state,
    "notice": _notice,
}
