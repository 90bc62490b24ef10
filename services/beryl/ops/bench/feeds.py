"""Top of Market as a gateway sends it by UDP, and the Clearing Trade Drop as a clearer reads it."""

import asyncio
import contextlib
import socket
import statistics
import time
from collections.abc import Awaitable, Callable

from beryl.client import AsyncClient
from beryl.engine.feeds.runs import Runs
from beryl.feeds.line import Line
from beryl.feeds.packets import MAX_PACKET_BYTES, unpack
from beryl.gateway.options import UdpOptions
from beryl.gateway.udp import Transmitter
from beryl.links.listener import LOOPBACK
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.ops.bench import flows
from beryl.ops.bench.rig import Rig
from beryl.wire import decode, encode

_SERIES = 19_000
# About what one sync of a busy shard publishes.
_BULKS_PER_BATCH = 40
_MAKER = "MAKER"


def top_rates(rounds: int) -> dict[str, int]:
    """Tops a second: encoded and sent; and with all else that a gateway does for them."""
    payloads = _top_payloads()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as receiver:
        receiver.bind((LOOPBACK, 0))
        receiver.setblocking(False)
        options = UdpOptions((receiver.getsockname(),), (e.FEED_TOP,), LOOPBACK, 0)
        with contextlib.closing(Transmitter(options)) as transmitter:
            rates = [_relay(payloads, transmitter, receiver) for _ in range(rounds)]
    sent, relayed = (round(statistics.median(each)) for each in zip(*rates, strict=True))
    return {"tops_sent_per_second": sent, "tops_relayed_per_second": relayed}


async def drop_rate(
    clearer: AsyncClient, operator: AsyncClient, trade: Callable[[], Awaitable[object]]
) -> float:
    """Clearing trades a second, from the first order of `trade` until the last has been read."""

    count = 0

    async def sides_traded() -> int:
        return 2 * sum(each["trades"] for each in (await operator.admin.status())["sources"])

    async def read() -> None:
        nonlocal count
        async with contextlib.aclosing(clearer.clearing_trades(cursors=cursors)) as reports:
            async for _ in reports:
                count += 1

    sources = (await operator.admin.status())["sources"]
    cursors = {each["name"]: each["sequence"] for each in sources if "shard" in each["name"]}
    before = await sides_traded()
    reading, start = asyncio.create_task(read()), time.perf_counter()
    try:
        await trade()
        due = await sides_traded() - before
        while count < due:
            if (await asyncio.wait([reading], timeout=0.001))[0]:
                reading.result()
        return count / (time.perf_counter() - start)
    finally:
        reading.cancel()


def _top_payloads() -> list[bytes]:
    """What a shard sends to a gateway while a maker requotes."""
    rig = Rig(_SERIES, [_MAKER], "rmm", "pro-rata")
    shard, runs, payloads = rig.shard, Runs(rig.shard.market), list[bytes]()
    runs.open(e.FEED_TOP, 1)
    bulks = [bulk for seed in range(10) for bulk in flows.quote_sweep(1, _SERIES, seed)]
    for start in range(0, len(bulks), _BULKS_PER_BATCH):
        numbered = enumerate(bulks[start : start + _BULKS_PER_BATCH], start + 1)
        requests: list[m.Request] = [m.Quotes(number, [], *bulk[1:]) for number, bulk in numbered]
        shard.apply(shard.stamp, m.Requests(_MAKER, "bench", e.LANE_QUOTES, requests))
        payloads += map(encode, runs.advance(shard.take_updates()).values())
    return payloads


def _relay(
    payloads: list[bytes], transmitter: Transmitter, receiver: socket.socket
) -> tuple[float, float]:
    """The receiver's time is not counted, but it must get every message."""
    line, sending, keeping = Line(0), 0.0, 0.0
    for payload in payloads:
        start = time.perf_counter()
        line.take(batch := decode(m.FeedBatch, payload))
        middle = time.perf_counter()
        transmitter.send(e.FEED_TOP, batch)
        sending, keeping = sending + time.perf_counter() - middle, keeping + middle - start
        if _drain(receiver) != len(batch.updates):
            raise BerylError("the benchmark's packets did not all arrive")
    return int(line.through) / sending, int(line.through) / (sending + keeping)


def _drain(receiver: socket.socket) -> int:
    count = 0
    with contextlib.suppress(BlockingIOError):
        while True:
            count += len(unpack(receiver.recv(MAX_PACKET_BYTES)).updates)
    return count
