"""A drop copy, apart from the protocol that carries it."""

import asyncio

from beryl.directory.router import Router
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.cursors import starting_cursors
from beryl.gateway.outlet import Outlet
from beryl.gateway.route import Reader
from beryl.model import messages as m
from beryl.model.enums import TOPIC_DROP
from beryl.wire import decode, encode


class Drop:
    """Everything for the client goes to `outlet`, as encoded SessionResponse messages."""

    def __init__(self, backend: Backend, port: m.Port, outlet: Outlet) -> None:
        self._backend = backend
        self._port = port
        self._outlet = outlet
        self._readers = [
            Reader(backend, shard, outlet, lambda: None, TOPIC_DROP) for shard in backend.shards
        ]

    async def open(self, cursors: list[m.Cursor], from_start: bool = False) -> m.Welcome:
        backend, port = self._backend, self._port
        asks = (ask_if_up(shard, m.AskHead(), m.Head) for shard in backend.shards)
        heads = zip(backend.shards, await asyncio.gather(*asks), strict=True)
        starts = starting_cursors(backend, cursors, {s.name: h for s, h in heads}, from_start)
        own = [backend.directory.members[port.mpid].firm] if port.mpid else []
        for reader, cursor in zip(self._readers, starts, strict=False):
            reader.open(" ".join(sorted({*own, *port.firms})), "", cursor.sequence)
        welcome = m.Welcome(port.mpid, starts)
        self._outlet.put(encode(m.SessionResponse(welcome)))
        return welcome

    def close(self) -> None:
        for reader in self._readers:
            reader.close()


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
