"""Orders on one FIX session, from a client that reads no more of a report than it must."""

import asyncio
import time
from collections.abc import Iterator

from beryl.config.schema import FixSection
from beryl.fix.formats import SOH
from beryl.fix.instruments import instrument_fields
from beryl.fix.outgoing import Outgoing
from beryl.model import messages as m
from beryl.model.addresses import split_address
from beryl.model.errors import BerylError

_ACCEPTED = f"{SOH}150=0{SOH}".encode()
_FAULTS = [f"{SOH}{each}{SOH}".encode() for each in ("150=8", "35=3", "35=5")]
_READ_BYTES = 1 << 20


class FixTrader:
    def __init__(self, flow: Iterator[tuple[str, str, int]], price: str) -> None:
        self._flow = flow
        self._price = price
        self._out = Outgoing("BENCH", FixSection().comp_id, 1)
        self._tail = b""
        self._writer: asyncio.StreamWriter | None = None

    async def log_on(self, address: str, token: str) -> None:
        self._reader, self._writer = await asyncio.open_connection(
            *split_address(address, "the FIX address"), limit=_READ_BYTES
        )
        self._out.administer("A", f"98=0{SOH}108=300{SOH}554={token}{SOH}", time.time_ns())
        self._write()
        await self._count_accepted()

    def close(self) -> None:
        if self._writer is not None:
            self._writer.close()

    async def saturate(self, window: int, seconds: float) -> float:
        """Accepted orders a second, with up to `window` unanswered."""
        sent = accepted = 0
        start = time.perf_counter()
        while (is_running := time.perf_counter() < start + seconds) or accepted < sent:
            if is_running and sent - accepted < window:
                sent += self._send(window // 8)
            else:
                accepted += await self._count_accepted()
        return accepted / (time.perf_counter() - start)

    def _send(self, count: int) -> int:
        out, now = self._out, time.time_ns()
        for _ in range(count):
            symbol, side, size = next(self._flow)
            terms = f"54={1 if side == 'buy' else 2}{SOH}38={size}{SOH}40=2{SOH}44={self._price}"
            out.send("D", f"11=f{out.next_number}{SOH}{instrument_fields(symbol)}{terms}{SOH}", now)
        self._write()
        return count

    def _write(self) -> None:
        assert self._writer is not None
        self._writer.write(
            b"".join(e.message for e in self._out.take() if isinstance(e, m.FixSent))
        )

    async def _count_accepted(self) -> int:
        if not (new := await self._reader.read(_READ_BYTES)):
            raise BerylError("the benchmark's FIX session has been closed")
        data = self._tail + new
        if any(each in data for each in _FAULTS):
            raise BerylError("the benchmark's FIX session has had a rejection")
        self._tail = data[1 - len(_ACCEPTED) :]
        return data.count(_ACCEPTED)
