"""Trades as they now stand, each with its two parties."""

from collections.abc import Iterator
from typing import NamedTuple

from beryl.backoffice.dossier import is_nullified, standing
from beryl.backoffice.period import Period
from beryl.backoffice.records import Records
from beryl.backoffice.reference import Reference
from beryl.model import enums as e
from beryl.model import messages as m

CONTRACT_MULTIPLIER = 100


class Match(NamedTuple):
    """A side is None where an away market took it. `reference` holds until the next match."""

    trade: m.Trade
    price: int
    buy: m.OrderReport | None
    sell: m.OrderReport | None
    reference: Reference

    def sides(self) -> list[tuple[m.OrderReport, m.OrderReport | None]]:
        """Each member's fill, and the one against it."""
        return [
            (own, other) for own, other in ((self.buy, self.sell), (self.sell, self.buy)) if own
        ]

    def clearer(self, fill: m.OrderReport | None) -> str:
        if fill is None:
            return f"away:{self.trade.venue}"
        member = self.reference.members[fill.mpid]
        given_up = "" if fill.details is None else fill.details.clearing_firm
        return given_up or member.clearing_firm or member.firm


def matches(records: Records, period: Period) -> Iterator[Match]:
    """Shard by shard. Those that have been nullified are left out, and so is stock."""
    corrections = records.corrections(period)
    for source in records.shards:
        for _, step, reference in records.entries(source, period):
            trades = [each for each in step.events if isinstance(each, m.Trade)]
            if not trades:
                continue
            fills = {
                (each.trade_id, each.side): each
                for each in step.events
                if isinstance(each, m.OrderReport) and each.trade_id
            }
            for trade in trades:
                id, price = trade.trade_id, int(trade.price)
                buy, sell = fills.get((id, e.SIDE_BUY)), fills.get((id, e.SIDE_SELL))
                if made := corrections.get(id):
                    if is_nullified(made):
                        continue
                    buy, sell = buy and standing(buy, made), sell and standing(sell, made)
                    price = made[-1].price
                yield Match(trade, price, buy, sell, reference)
