"""Raises the rate, step by step, until the exchange or the generators can keep up no longer."""

import itertools
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ray

from beryl.model.errors import BerylError
from beryl.ops.latency import Latencies
from beryl.ops.load.generator import Pace, Plan, Seat, generate, reconcile
from beryl.ops.rolling import parts_of
from beryl.vocabulary.desks import Operator

_PERCENTILES = 50, 75, 90, 95, 99, 99.9, 99.99
# A step is saturated if it carries less than this share of its rate.
_KEPT_UP = 0.9
# Parts report their processor time twice a second.
_SETTLE_SECONDS = 1.0
_LOGON_SECONDS = 0.7

Step = dict[str, Any]


def ramp(
    admin: Operator, seats: list[Seat], plan: Plan, show: Callable[[Step], None]
) -> list[Step]:
    _generate(seats, Pace(500, 1, 1, 0), "warm")
    steps: list[Step] = []
    for number in range(plan.steps) if plan.steps else itertools.count():
        steps.append(_step(admin, seats, plan, number))
        show(steps[-1])
        if steps[-1]["saturated"]:
            break
    return steps


def _step(admin: Operator, seats: list[Seat], plan: Plan, number: int) -> Step:
    rate = round(plan.rate * plan.growth**number)
    rest, before = _usage(admin), _usage(admin)
    pace = Pace(rate / len(seats), plan.seconds, plan.burst, time.time() + _LOGON_SECONDS)
    outcomes = _generate(seats, pace, f"s{number}")
    after = _usage(admin)
    audits = _run(reconcile, list(zip(seats, outcomes, strict=True)))
    latencies, answered = Latencies(), sum(each.answered for each in outcomes)
    for each in outcomes:
        latencies.merge(each.latencies)
    carried = sum(each.answered / each.seconds for each in outcomes)
    return {
        "offered": rate,
        "carried": round(carried),
        "saturated": carried < _KEPT_UP * rate,
        "sent": sum(each.sent for each in outcomes),
        "answered": answered,
        "rejected": sum(each.rejected for each in outcomes),
        "lost": sum(lost for lost, _ in audits),
        "duplicated": sum(twice for _, twice in audits),
        "latency_us": latencies.summary(_PERCENTILES),
        "cpu_us_per_request": {
            role: round(max(after.beyond(before, rest, role), 0) / 1000 / max(answered, 1), 2)
            for role in after.cpu
        },
        "memory_mib": {role: size >> 20 for role, size in after.memory.items()},
    }


@dataclass(frozen=True)
class _Usage:
    """By role. Memory is that of its largest part."""

    at: float
    cpu: Counter[str]
    memory: dict[str, int]

    def beyond(self, before: "_Usage", rest: "_Usage", role: str) -> float:
        """Nanoseconds since `before`, less what it used at rest in as long a time."""
        idle = (before.cpu[role] - rest.cpu[role]) / (before.at - rest.at)
        return self.cpu[role] - before.cpu[role] - idle * (self.at - before.at)


def _usage(admin: Operator) -> _Usage:
    time.sleep(_SETTLE_SECONDS)
    usage = _Usage(time.monotonic(), Counter(), {})
    for name, part in parts_of(admin).items():
        role = name.partition("-")[0]
        if role in ("gateway", "risk", "shard"):
            role += " standby" * (part["role"] == "standby")
            usage.cpu[role] += part["cpu"]
            usage.memory[role] = max(usage.memory.get(role, 0), part["memory"])
    return usage


def _generate(seats: list[Seat], pace: Pace, name: str) -> list[Any]:
    return _run(generate, [(seat, pace, f"{name}g{index}") for index, seat in enumerate(seats)])


def _run(task: Callable[..., Any], calls: list[tuple[Any, ...]]) -> list[Any]:
    remote = ray.remote(task).options(num_cpus=1, max_retries=0, scheduling_strategy="SPREAD")
    try:
        return list(ray.get([remote.remote(*each) for each in calls]))
    except ray.exceptions.RayError as error:
        raise BerylError(f"a generator has failed: {getattr(error, 'cause', error)!r}") from None
