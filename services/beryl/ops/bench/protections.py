"""How soon firm-wide protections act across shards, and what a mass cancellation costs."""

import asyncio
import statistics
import time
from collections.abc import Callable
from typing import Any

from beryl.client import AsyncClient
from beryl.model.dates import SECOND
from beryl.ops.latency import Latencies
from beryl.ops.local import Guests
from beryl.vocabulary.results import QuoteSide

_OPERATOR, _BROKER, _QUOTER, _TAKER = "OPERATOR", "BROKER", "QUOTER", "TAKER"


def add_participants(guests: Guests) -> None:
    guests.add_port(_OPERATOR, ["operator"])
    for mpid, role in ((_BROKER, "eem"), (_QUOTER, "rmm"), (_TAKER, "eem")):
        guests.add_member(mpid, role)


async def lags(
    connect: Callable[[str], AsyncClient], symbols: list[str], rounds: int
) -> dict[str, dict[str, int]]:
    """From the stamp of the breaching execution to that of the last cancellation.

    `symbols` has a series on each shard, in which nobody else trades.
    """
    rpm, arm2 = Latencies(), Latencies()
    async with (
        connect(_OPERATOR) as operator,
        connect(_BROKER) as broker,
        connect(_QUOTER) as quoter,
        connect(_TAKER) as taker,
    ):
        admin = operator.admin
        await admin.set_rpm(_BROKER, "contracts", 5, "1s", action="cancel")
        await admin.set_arm2_firm(_QUOTER, 1)
        await quoter.set_arm("", 50)
        for index in range(rounds):
            hit = symbols[index % len(symbols)]
            await asyncio.gather(*(broker.order(each, "sell", 10, "9.00") for each in symbols))
            await taker.order(hit, "buy", 6, "9.00")
            rpm.record(await _lag(broker, len(symbols)))
            await admin.reset_rpm(_BROKER)
            await quoter.quotes([(each, "sell", 10, "9.00") for each in symbols])
            await taker.order(hit, "buy", 6, "9.00")
            arm2.record(await _lag(quoter, len(symbols)))
            await admin.reset_arm2_firm(_QUOTER)
            await quoter.reenter()
    return {"rpm_lag_us": rpm.summary(), "arm2_lag_us": arm2.summary()}


async def mass_cancel_cost(
    maker: AsyncClient, bulks: list[list[QuoteSide]], rounds: int
) -> dict[str, Any]:
    """Each is timed from the first request to the last durable answer."""
    entries, cancels, sides = [], [], 0
    await maker.mass_cancel()
    for _ in range(rounds):
        started = time.perf_counter()
        answers = []
        for bulk in bulks:
            answers.append(maker.quotes(bulk))
            if len(answers) % 32 == 0:
                await asyncio.sleep(0)
        await asyncio.gather(*answers)
        entered = time.perf_counter()
        sides = (await maker.mass_cancel()).quote_sides
        entries.append(entered - started)
        cancels.append(time.perf_counter() - entered)
    return {
        "quote_sides_cancelled": sides,
        "quote_entry_ms": round(1000 * statistics.median(entries)),
        "mass_cancel_ms": round(1000 * statistics.median(cancels)),
    }


async def _lag(member: AsyncClient, cancellations: int) -> float:
    stamps: dict[str, list[int]] = {"fill": [], "cancelled": []}
    while not stamps["fill"] or len(stamps["cancelled"]) < cancellations:
        report = await member.next_report()
        stamps.get(report.kind, []).append(report.stamp)
    return (max(stamps["cancelled"]) - stamps["fill"][0]) / SECOND
