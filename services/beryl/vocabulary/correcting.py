"""The verbs that correct trades, and their result."""

from dataclasses import dataclass
from decimal import Decimal

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.prices import to_decimal
from beryl.vocabulary.action import Action
from beryl.vocabulary.terms import SIDES, Price, Side, price_units, short, whole


@dataclass(frozen=True, slots=True)
class Correction:
    """`ruling` is stands, referred, nullified, adjusted or reallocated.

    `price` is the trade's from now on. `ground` is obvious, catastrophic, operator, clearing or
    stock-leg. Only the operator is told the `author`, which is the port that asked.
    A reallocation also has the `side`, and all that now holds of its clearing.
    """

    trade_id: int
    symbol: str
    size: int
    traded_price: Decimal
    price: Decimal
    ground: str
    ruling: str
    theoretical_price: Decimal | None
    text: str
    author: str
    stamp: int
    side: str = ""
    clearing_firm: str = ""
    clearing_account: str = ""
    account: str = ""
    closing: bool = False


def review(
    trade_id: int, *, catastrophic: bool = False, theoretical_price: Price | None = None
) -> Action[Correction]:
    """Has a trade ruled on under Rule 521. Only the operator may set the theoretical price."""
    ground = e.GROUND_CATASTROPHIC if catastrophic else e.GROUND_OBVIOUS
    return _asking(_request(trade_id, ground, theoretical_price))


def nullify(trade_id: int) -> Action[Correction]:
    """Busts a trade with no review, as when its parties agree."""
    return _asking(_request(trade_id, e.GROUND_OPERATOR, None))


def adjust(trade_id: int, price: Price) -> Action[Correction]:
    """Gives a trade a new price with no review."""
    request = _request(trade_id, e.GROUND_OPERATOR, None)
    request.price = price_units(price)
    return _asking(request)


def reallocate(
    trade_id: int,
    side: Side | None = None,
    *,
    clearing_firm: str | None = None,
    clearing_account: str | None = None,
    account: str | None = None,
    closing: bool | None = None,
) -> Action[Correction]:
    """Changes the give-up, the accounts, or the open or close of one side of a trade."""
    request = _request(trade_id, e.GROUND_CLEARING, None)
    request.side = 0 if side is None else SIDES[side]
    request.clearing_firm, request.clearing_account, request.account = (
        None if each is None else short(each, "an account or a firm")
        for each in (clearing_firm, clearing_account, account)
    )
    request.closing = None if closing is None else bool(closing)
    return _asking(request)


def corrections() -> Action[list[Correction]]:
    """The latest, oldest first, with the reviews that have been referred to the operator."""
    return Action([m.CorrectionsQuery()], lambda got: list(map(correction_of, got[0].corrections)))


def correction_of(made: m.Correction) -> Correction:
    details = made.details or m.Details()
    return Correction(
        made.trade_id,
        made.symbol,
        made.size,
        to_decimal(made.traded_price),
        to_decimal(made.price),
        e.GROUND_WORDS.get(made.ground, ""),
        e.RULING_WORDS.get(made.ruling, ""),
        None if made.theoretical_price is None else to_decimal(made.theoretical_price),
        made.text,
        made.author,
        made.stamp,
        e.SIDE_WORDS.get(made.side, ""),
        details.clearing_firm,
        details.clearing_account,
        details.account,
        made.closing,
    )


def _request(trade_id: int, ground: int, price: Price | None) -> m.CorrectRequest:
    units = None if price is None else price_units(price)
    return m.CorrectRequest(whole(trade_id, "trade id"), ground, units)


def _asking(request: m.CorrectRequest) -> Action[Correction]:
    return Action([request], lambda got: correction_of(got[0]))
