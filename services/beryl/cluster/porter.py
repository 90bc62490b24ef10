"""A shard's part in moves: it fetches the classes that are due, while their requests wait."""

import asyncio
import contextlib
import logging
import math
from collections.abc import Callable

from beryl.cluster.host import Host
from beryl.engine.market import Market
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.errors import BerylError, InputError
from beryl.model.sources import shard_name

_RETRY_SECONDS = 1.0
_ALARM_SECONDS = 5.0

log = logging.getLogger(__name__)


class Porter:
    """All that a move needs is in the two shards' journals, so any new primary carries it on."""

    def __init__(
        self, host: Host, market: Market, on_arrival: Callable[[str, list[m.Submit]], None]
    ) -> None:
        self._host = host
        self._market = market
        self._on_arrival = on_arrival
        self._waiting: dict[int, list[m.Submit]] = {}
        self._progress = asyncio.Event()
        self._since: dict[int, float] = {}

    def review(self) -> None:
        """Call it after any directive."""
        for number, expectation in self._market.expected.items():
            if number not in self._waiting and expectation.move is not None:
                self._waiting[number], self._since[number] = [], asyncio.get_running_loop().time()
                self._host.shift.spawn(self._fetch(expectation.move))
        self._progress.set()

    def keeps(self, submit: m.Submit) -> bool:
        waiting = None if submit.requests is None else self._waiting.get(submit.requests.move)
        if waiting is not None:
            waiting.append(submit)
        return waiting is not None

    def alarms(self) -> list[str]:
        early, expected = asyncio.get_running_loop().time() - _ALARM_SECONDS, self._market.expected
        late = (
            expected[n].move for n, since in self._since.items() if since < early and n in expected
        )
        return [f"it is waiting for {e.underlying} from {shard_name(e.source)}" for e in late if e]

    async def until_settled(self, moves: int) -> None:
        await self._until(lambda: self._market.moves >= moves and not self._market.expected)

    async def handover(self, move: int) -> m.Handover:
        """A class that is to move on may have yet to arrive."""
        market = self._market
        await self._until(lambda: move in market.departures)
        self._host.commit()
        self._host.streams.report_progress()
        store, sequence = self._host.store, market.departures[move]
        try:
            event = store.history.page(sequence - 1, sequence)[0][0]
        except OSError as error:
            raise InputError(f"{store.name} cannot read the class that left it: {error}") from None
        assert isinstance(event, m.Handover)
        return event

    async def _fetch(self, move: m.MoveClass) -> None:
        source = shard_name(move.source)
        with contextlib.closing(Peer(self._host.roster.network, source, pings=True)) as peer:
            while True:
                try:
                    handover = await peer.ask(m.AskHandover(move.number), m.Handover, math.inf)
                    break
                except BerylError as error:
                    log.error("cannot fetch %s: %s", move.underlying, error)
                    await asyncio.sleep(_RETRY_SECONDS)
        self._host.commit()
        self._host.streams.join(m.Cursor(source, handover.sequence))
        self._host.apply(m.Relayed(source, handover), handover.stamp)
        del self._since[move.number]
        log.info("%s has arrived from %s", move.underlying, source)
        self._on_arrival(move.underlying, self._waiting.pop(move.number))
        self._progress.set()

    async def _until(self, holds: Callable[[], bool]) -> None:
        while not holds():
            self._progress.clear()
            await self._progress.wait()
