"""Finds a trade among recorded steps, with all that a correction of it would touch."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from beryl.engine.market import Market
from beryl.engine.tape import MARK_SPACING
from beryl.journal.history import History
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.message import altered


@dataclass(frozen=True)
class Dossier:
    """`trades` is one trade, or every leg of a trade between two complex orders."""

    trades: list[m.Trade]
    fills: list[m.OrderReport]

    @property
    def parent_id(self) -> int:
        """That of the strategy's own fills, if they stand or fall with these."""
        first = self.trades[0]
        return 0 if first.condition == e.CONDITION_LEGGING else first.parent_id

    def fills_of(self, trade_id: int) -> list[m.OrderReport]:
        return [each for each in self.fills if each.trade_id == trade_id]


def steps_near(history: History, market: Market, trade_id: int) -> Iterator[m.Step]:
    after = market.tape.mark_before(trade_id)
    end = min((after or 0) + MARK_SPACING + 1, market.out.sequence)
    while after is not None and after < end:
        steps, after = history.steps(after, end)
        yield from steps


def find(steps: Iterable[m.Step], market: Market, trade_id: int, mpid: str) -> Dossier:
    """Its fills are as they now stand. To a member, another's trade does not exist."""
    for step in steps if market.tape.mark_before(trade_id) is not None else ():
        trades = [each for each in step.events if isinstance(each, m.Trade)]
        named = [each for each in trades if trade_id in (each.trade_id, each.parent_id)]
        if any(mpid in ("", each.buyer, each.seller) for each in named):
            return _dossier(step, trades, named, trade_id, market)
    raise unknown_trade(trade_id)


def unknown_trade(trade_id: int) -> InputError:
    days = "on this trading day or the last"
    return InputError(f"there is no option trade with the id {trade_id} for this port {days}")


def _dossier(
    step: m.Step, trades: list[m.Trade], named: list[m.Trade], trade_id: int, market: Market
) -> Dossier:
    parent = Dossier(named, []).parent_id
    if not parent and named[0].trade_id != trade_id:
        ids = ", ".join(str(each.trade_id) for each in named)
        raise InputError(f"the order legged in, so each leg is a trade of its own: {ids}")
    legs = [each for each in trades if each.parent_id == parent] if parent else named
    wanted = {parent, *(each.trade_id for each in legs)} - {0}
    fills = (e for e in step.events if isinstance(e, m.OrderReport) and e.trade_id in wanted)
    corrections = market.tape.corrections
    return Dossier(legs, [standing(each, corrections.get(each.trade_id, [])) for each in fills])


def standing(fill: m.OrderReport, corrections: list[m.Correction]) -> m.OrderReport:
    """The fill with its latest price and clearing."""
    for each in corrections:
        if each.ruling == e.RULING_ADJUSTED:
            fill = altered(fill, last_price=int(each.price))
        elif each.ruling == e.RULING_REALLOCATED and each.side == fill.side:
            fill = altered(fill, details=each.details, closing=each.closing)
    return fill


def is_nullified(corrections: list[m.Correction]) -> bool:
    return any(each.ruling == e.RULING_NULLIFIED for each in corrections)
