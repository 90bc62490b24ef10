"""One generator's work in one step of a ramp. `generate` and `reconcile` run as Ray tasks."""

import asyncio
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import uvloop

from beryl.client import AsyncClient, Tls
from beryl.cluster.collector import tune_collector
from beryl.ops.latency import Latencies
from beryl.ops.load.mix import Mix

# With this many unanswered it has been pushed back, and what falls due waits.
_MOST_UNANSWERED = 10_000
_PATIENCE_SECONDS = 60
_TIMER_SECONDS = 0.002


@dataclass(frozen=True)
class Seat:
    """Where a generator trades, and with which tokens."""

    addresses: list[str]
    tls: Tls | None
    maker: str = field(repr=False)
    broker: str = field(repr=False)
    classes: list[list[str]]

    def client(self, token: str, cursors: dict[str, int] | None = None) -> AsyncClient:
        return AsyncClient(self.addresses, token, tls=self.tls, cursors=cursors)


@dataclass(frozen=True)
class Plan:
    """`rate` is that of the first step, over all generators. No `steps` goes on to saturation."""

    rate: float
    seconds: float
    steps: int
    generators: int
    burst: int
    growth: float


@dataclass(frozen=True)
class Pace:
    rate: float
    seconds: float
    burst: int
    # By the wall clock, so that all generators start together.
    start: float


@dataclass
class Outcome:
    cursors: dict[str, int]
    sent: int = 0
    answered: int = 0
    rejected: int = 0
    seconds: float = 0.0
    latencies: bytes = b""
    # The ids of the orders that were acknowledged.
    accepted: set[str] = field(default_factory=set)


def generate(seat: Seat, pace: Pace, name: str) -> Outcome:
    tune_collector()
    return uvloop.run(_generate(seat, pace, name))


def reconcile(seat: Seat, outcome: Outcome) -> tuple[int, int]:
    """How many acknowledged orders the exchange's history lacks, and how many it has twice."""
    recorded = uvloop.run(_read_back(seat, outcome.cursors))
    lost = sum(id not in recorded for id in outcome.accepted)
    return lost, sum(count - 1 for count in recorded.values())


async def _generate(seat: Seat, pace: Pace, name: str) -> Outcome:
    taken: list[float] = []

    def note(due: float, answer: "asyncio.Future[Any]") -> None:
        if answer.exception() is None:
            taken.append(time.perf_counter() - due)
            result = answer.result()
            outcome.rejected += not result.accepted
            if result.accepted and getattr(result, "id", ""):
                outcome.accepted.add(result.id)

    async with seat.client(seat.maker) as maker, seat.client(seat.broker) as broker:
        mix, outcome = Mix(maker, broker, seat.classes, pace.burst, name), Outcome(broker.cursors)
        await asyncio.sleep(pace.start - time.time())
        start, total = time.perf_counter(), round(pace.rate * pace.seconds)
        while outcome.sent < total and (now := time.perf_counter()) < start + pace.seconds + 0.1:
            due = start + outcome.sent / pace.rate
            if due > now or outcome.sent - len(taken) > _MOST_UNANSWERED:
                await asyncio.sleep(max(due - now, 0.001))
                continue
            for _ in range(pace.burst):
                mix.send().add_done_callback(partial(note, min(now, due + _TIMER_SECONDS)))
            outcome.sent += pace.burst
            if outcome.sent % 256 < pace.burst:
                await asyncio.sleep(0)
        await asyncio.wait_for(asyncio.gather(maker.sync(), broker.sync()), _PATIENCE_SECONDS)
        outcome.seconds, outcome.answered = (
            max(time.perf_counter() - start, pace.seconds),
            len(taken),
        )
        await broker.mass_cancel()
    latencies = Latencies()
    for each in taken:
        latencies.record(each)
    outcome.latencies = latencies.encoded()
    return outcome


async def _read_back(seat: Seat, cursors: dict[str, int]) -> Counter[str]:
    recorded: Counter[str] = Counter()
    async with seat.client(seat.broker, cursors) as reader:
        syncing = asyncio.create_task(reader.sync())
        while True:
            is_last = syncing.done()
            recorded.update(each.id for each in reader.take_reports() if each.kind == "accepted")
            if is_last:
                syncing.result()
                return recorded
            await asyncio.wait([syncing], timeout=0.02)
