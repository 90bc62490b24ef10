"""One shard with nothing around it, set up for a benchmark."""

from collections.abc import Sequence

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND
from beryl.model.limits import MAX_ARM_PERCENT
from beryl.model.prices import DOLLAR
from beryl.model.settings import ARM_PERCENT
from beryl.model.symbols import make_symbol
from beryl.sandbox.machinery import Machinery
from beryl.vocabulary import changes, feeding

UNDERLYING = "BENCH"
TRADING_DATE = 20270104
BROKER = "BROKER"
_EXPIRY = 20271217
# Above the prices of the flows, at which a put with a lower strike could not trade.
_LEAST_STRIKE = 10


def symbols(count: int, underlying: str = UNDERLYING, expiry: int = _EXPIRY) -> list[str]:
    """Calls and puts in turn, at rising strikes."""
    rights = e.RIGHT_CALL, e.RIGHT_PUT
    return [
        make_symbol(underlying, expiry, rights[index % 2], (index // 2 + _LEAST_STRIKE) * DOLLAR)
        for index in range(count)
    ]


class Rig:
    """Series ids run from 1, in the order of `symbols`. Two away markets quote each of them."""

    def __init__(
        self, series: int, mpids: Sequence[str], role: str, allocation: str, is_open: bool = True
    ) -> None:
        self.symbols = symbols(series)
        self._machinery = machinery = Machinery(1, 0)
        for change in (
            m.StartDay(TRADING_DATE),
            changes.set_class(UNDERLYING, ticks="all-penny", allocation=allocation),
            *changes.add_series(UNDERLYING, self.symbols),
            *(changes.set_member(mpid, role, "", None) for mpid in mpids),
            changes.set_member(BROKER, "eem", "", None),
            # Executions are counted, but must not take the flows' quotes away.
            m.SetSetting(m.Setting(ARM_PERCENT, MAX_ARM_PERCENT)),
        ):
            machinery.amend(change)
        self.shard = machinery.shards[0]
        for venue in "EAST", "WEST":
            quotes = ((each, (50, "4.85"), (50, "5.15")) for each in self.symbols)
            for news in feeding.away_quotes(quotes, venue=venue).messages:
                machinery.call("", news)
        if is_open:
            self.open()

    def open(self) -> None:
        self._machinery.clock = self.shard.stamp
        self._machinery.amend(m.OpenTrading())

    def run(self, mpid: str, lane: int, requests: list[m.Request]) -> list[m.Event]:
        """Applies one batch. Its reports and market data are built as in a cluster."""
        shard = self.shard
        events = shard.apply(shard.stamp + MILLISECOND, m.Requests(mpid, "bench", lane, requests))
        shard.take_updates()
        return events
