"""Senders: one that keeps to a schedule whatever comes back, and one that saturates."""

import asyncio
import os
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from beryl.ops.latency import Latencies

Send = Callable[[], "asyncio.Future[Any]"]

# The loop's timers are this coarse. Lateness beyond it counts as latency.
_TIMER_SECONDS = 0.002
_RECORD = bytes(range(200))


async def open_loop(send: Send, rate: float, seconds: float, latencies: Latencies) -> None:
    """It never waits for an answer, so a stall shows in every request that falls due during it."""

    def record(since: float, _: object) -> None:
        taken.append(time.perf_counter() - since)

    taken: list[float] = []  # The histogram is too slow to be fed during the run.
    answers: deque[asyncio.Future[Any]] = deque()
    start = time.perf_counter()
    for index in range(round(rate * seconds)):
        due = start + index / rate
        if (early := due - time.perf_counter()) > 0:
            await asyncio.sleep(max(early, 0.001))
        since = min(time.perf_counter(), due + _TIMER_SECONDS)
        answers.append(send())
        answers[-1].add_done_callback(partial(record, since))
        while answers and answers[0].done():
            answers.popleft().result()
    await asyncio.gather(*answers)
    await asyncio.sleep(0)  # The last callbacks run.
    for each in taken:
        latencies.record(each)


async def saturate(send: Send, window: int, seconds: float) -> float:
    """Accepted requests a second, with up to `window` unanswered."""
    answers: deque[asyncio.Future[Any]] = deque()
    accepted = 0
    start = time.perf_counter()
    while time.perf_counter() < start + seconds:
        answers.extend(send() for _ in range(window // 8))
        await asyncio.sleep(0)
        while len(answers) >= window:
            accepted += (await answers.popleft()).accepted
    accepted += sum(result.accepted for result in await asyncio.gather(*answers))
    return accepted / (time.perf_counter() - start)


def time_fdatasync(folder: Path, rate: float, seconds: float, latencies: Latencies) -> None:
    """Small writes into a preallocated file, as the journal makes them."""
    path = folder / "floor.tmp"
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL)
    try:
        os.posix_fallocate(descriptor, 0, 4 << 20)
        os.fsync(descriptor)
        for _ in range(round(rate * seconds)):
            time.sleep(1 / rate)
            started = time.perf_counter()
            os.write(descriptor, _RECORD)
            os.fdatasync(descriptor)
            latencies.record(time.perf_counter() - started)
    finally:
        os.close(descriptor)
        path.unlink()
