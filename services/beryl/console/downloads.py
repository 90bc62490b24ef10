"""Back-office reports for the browser, each made by a process of its own."""

import asyncio
import sys
from collections.abc import AsyncIterator
from pathlib import Path

from beryl.backoffice.catalog import KINDS
from beryl.backoffice.period import period_of
from beryl.console.exchange import Caller
from beryl.gateway.access import OverloadError
from beryl.gateway.calls import MEMBER, OPERATOR
from beryl.model.errors import AccessError, InputError, unknown

_AT_ONCE = 2
_CHUNK_BYTES = 1 << 16


class Downloads:
    """`folders` hold the journals. With none, there are no reports."""

    def __init__(self, folders: list[Path]) -> None:
        self._folders = folders
        self._running: list[asyncio.subprocess.Process] = []

    def kinds(self, own: bool) -> dict[str, str]:
        allowed = (k for k, v in KINDS.items() if self._folders and (v.is_private or not own))
        return {name: KINDS[name].what for name in allowed}

    async def start(
        self, caller: Caller, kind: str, period: str, own: bool
    ) -> AsyncIterator[bytes]:
        """`own` asks for the port's member's, and otherwise it is the whole exchange's."""
        port = caller.needs(MEMBER if own else OPERATOR)
        if kind not in KINDS:
            raise unknown("report", kind, KINDS)
        if own and not KINDS[kind].is_private:
            raise AccessError(f"the {kind} report is for the operator")
        if not self._folders:
            raise InputError("this console cannot reach the journals; use beryl report")
        if period:
            period_of(period)
        self._running = [each for each in self._running if each.returncode is None]
        if len(self._running) >= _AT_ONCE:
            raise OverloadError("other reports are being made; ask again shortly")
        flags = f"--period={period}", f"--member={port.mpid if own else ''}"
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            *("nice", sys.executable, "-m", "beryl", "report", kind, *flags),
            *self._folders,
            stdout=pipe,
            stderr=pipe,
        )
        self._running.append(process)
        chunks = _chunks(process)
        return _joined(await anext(chunks, b""), chunks)


async def _chunks(process: asyncio.subprocess.Process) -> AsyncIterator[bytes]:
    """It runs one behind, so that a short report that fails has sent nothing."""
    assert process.stdout is not None and process.stderr is not None
    try:
        held = b""
        while data := await process.stdout.read(_CHUNK_BYTES):
            if held:
                yield held
            held = data
        fault = (await process.stderr.read()).decode(errors="replace").strip()
        if await process.wait():
            raise InputError(
                fault.splitlines()[-1].removeprefix("beryl: ") if fault else "it failed"
            )
        yield held
    finally:
        if process.returncode is None:
            process.kill()


async def _joined(first: bytes, rest: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    yield first
    async for data in rest:
        yield data
