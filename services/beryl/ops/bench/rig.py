"""One shard with nothing around it, set up for a benchmark."""

from collections.abc import Sequence

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND
from beryl.model.prices import DOLLAR
from beryl.model.symbols import make_symbol
from beryl.sandbox.machinery import Machinery
from beryl.vocabulary import changes

UNDERLYING = "BENCH"
TRADING_DATE = 20270104
_EXPIRY = 20271217


def symbols(count: int, underlying: str = UNDERLYING) -> list[str]:
    """Calls and puts in turn, at rising strikes."""
    rights = e.RIGHT_CALL, e.RIGHT_PUT
    return [
        make_symbol(underlying, _EXPIRY, rights[index % 2], (index // 2 + 1) * DOLLAR)
        for index in range(count)
    ]


class Rig:
    """Series ids run from 1, in the order of `symbols`."""

    def __init__(self, series: int, mpids: Sequence[str], role: str, allocation: str) -> None:
        self.symbols = symbols(series)
        machinery = Machinery(1, 0)
        for change in (
            m.StartDay(TRADING_DATE),
            changes.set_class(UNDERLYING, ticks="all-penny", allocation=allocation),
            *changes.add_series(UNDERLYING, self.symbols),
            *(changes.set_member(mpid, role, "", None) for mpid in mpids),
            m.OpenTrading(),
        ):
            machinery.amend(change)
        self.shard = machinery.shards[0]

    def run(self, mpid: str, lane: int, requests: list[m.Request]) -> list[m.Event]:
        """Applies one batch. Its reports and market data are built as in a cluster."""
        shard = self.shard
        events = shard.apply(shard.stamp + MILLISECOND, m.Requests(mpid, "bench", lane, requests))
        shard.take_updates()
        return events
