"""A drop copy, apart from the protocol that carries it."""

import asyncio

from beryl.directory.router import Router
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.cursors import starting_cursors
from beryl.gateway.outlet import Outlet
from beryl.gateway.reader import Audience, Reader
from beryl.model import messages as m
from beryl.model.enums import TOPIC_DROP
from beryl.wire import decode, encode


class Drop:
    """Everything for the client goes to `outlet`, as encoded SessionResponse messages."""

    def __init__(self, backend: Backend, port: m.Port, outlet: Outlet) -> None:
        self._backend = backend
        self._port = port
        self._outlet = outlet
        own = [backend.directory.members[port.mpid].firm] if port.mpid else []
        self._firms = " ".join(sorted({*own, *port.firms}))
        self._audience = Audience(backend, outlet, lambda: None)
        self._readers: list[Reader] = []

    async def open(self, cursors: list[m.Cursor], from_start: bool = False) -> m.Welcome:
        backend, shards = self._backend, list(self._backend.shards)
        heads = await asyncio.gather(*(ask_if_up(each, m.AskHead(), m.Head) for each in shards))
        named = {shard.name: head for shard, head in zip(shards, heads, strict=True)}
        starts = starting_cursors(backend, cursors, named, from_start)
        self._read_shards({each.source: each.sequence for each in starts})
        backend.watchers.add(self._read_shards)
        welcome = m.Welcome(self._port.mpid, starts)
        self._outlet.put(encode(m.SessionResponse(welcome)))
        return welcome

    def close(self) -> None:
        self._backend.watchers.discard(self._read_shards)
        for reader in self._readers:
            reader.close()

    def _read_shards(self, starts: dict[str, int] | None = None) -> None:
        """One that has been added meanwhile is read from its start."""
        for shard in self._backend.shards[len(self._readers) :]:
            self._readers.append(Reader(self._audience, shard, TOPIC_DROP))
            self._readers[-1].open(self._firms, "", (starts or {}).get(shard.name, 0))


def in_classes(router: Router, underlyings: frozenset[str], data: bytes) -> bytes:
    """An encoded response without the reports of other classes. A stock leg names its class."""

    def is_wanted(report: m.Report) -> bool:
        assert isinstance(report, m.OrderReport)
        place = router.find(report.symbol)
        return (report.symbol if place is None else place.series.underlying) in underlyings

    response = decode(m.SessionResponse, data)
    for batch in response.batches:
        batch.reports = list(filter(is_wanted, batch.reports))
    return encode(response)
