"""What a batch of orders may do, given the counts and what has been promised to other batches."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_SIZE
from beryl.model.settings import OPEN_LIMITS
from beryl.model.strategies import contracts_in, is_strategy, legs_of
from beryl.risk.ledger import Ledger
from beryl.risk.meter import Meter


@dataclass(slots=True)
class Demand:
    """The most that some batches can add to the counts."""

    batches: int = 0
    entries: int = 0
    orders: int = 0
    contracts: int = 0
    complex_orders: int = 0
    complex_contracts: int = 0

    @property
    def open(self) -> tuple[int, int, int, int]:
        return self.orders, self.contracts, self.complex_orders, self.complex_contracts

    def add(self, other: "Demand", sign: int = 1) -> None:
        self.batches += sign * other.batches
        self.entries += sign * other.entries
        self.orders += sign * other.orders
        self.contracts += sign * other.contracts
        self.complex_orders += sign * other.complex_orders
        self.complex_contracts += sign * other.complex_contracts


class Promise(NamedTuple):
    """A batch that risk let through at `stamp`, and has yet to hear the outcome of."""

    mpid: str
    shard: str
    stamp: int
    demand: Demand


def demand_of(batch: m.Requests) -> Demand:
    """A size that is out of range adds nothing, because the shard will reject it."""
    requests = batch.requests
    sizes = [r.size for r in requests if type(r) is m.NewOrder and 0 < r.size <= MAX_SIZE]
    if len(sizes) == len(requests) and not batch.has_complex:
        return Demand(1, len(sizes), len(sizes), sum(sizes))
    demand = Demand(1)
    for each in requests:
        if isinstance(each, m.NewOrder | m.ReplaceOrder | m.Cross) and 0 < each.size <= MAX_SIZE:
            entries, orders, size = 1, int(isinstance(each, m.NewOrder)), each.size
            if isinstance(each, m.Cross):
                entries, orders, size = 2, 1 + max(len(each.contras), 1), 2 * size
            demand.entries += entries
            if batch.has_complex and is_strategy(each.symbol):
                demand.complex_orders += orders
                demand.complex_contracts += size * _contracts_in(each.symbol)
            else:
                demand.orders += orders
                demand.contracts += size
    return demand


@functools.lru_cache(maxsize=100_000)
def _contracts_in(strategy: str) -> int:
    return contracts_in(legs_of(strategy))


def blocking_meters(ledger: Ledger, mpid: str) -> list[Meter]:
    meters = ledger.meters_of(mpid, e.METRIC_ORDERS)
    return [meter for meter in meters if meter.setting.action != e.RPM_ACTION_NOTIFY]


def open_counts(held: Iterable[m.OpenSnapshot]) -> tuple[int, int, int, int]:
    """The totals that count toward each of OPEN_LIMITS."""
    orders = contracts = complex_orders = complex_contracts = 0
    for each in held:
        orders += each.orders
        contracts += each.contracts
        complex_orders += each.complex_orders
        complex_contracts += each.complex_contracts
    return orders, contracts, complex_orders, complex_contracts


def open_room(ledger: Ledger, firm: str, held: Iterable[m.OpenSnapshot]) -> list[int]:
    """What a firm may have open besides those, under each of OPEN_LIMITS."""
    counts = zip(OPEN_LIMITS, open_counts(held), strict=True)
    return [ledger.policy.limit(firm, name) - count for name, count in counts]


def allowance(
    ledger: Ledger, mpid: str, shard: str, now: int, promised: list[Promise]
) -> m.Allowance:
    """All the room that is left."""
    policy, firm = ledger.policy, ledger.policy.firm_of[mpid]
    held = ledger.open_interest(firm) + [
        m.OpenSnapshot(each.mpid, each.shard, *each.demand.open)
        for each in promised
        if policy.firm_of[each.mpid] == firm
    ]
    # The shard knows better than we do what this MPID has open on it.
    elsewhere = (each for each in held if (each.mpid, each.source) != (mpid, shard))
    rooms = []
    for meter in blocking_meters(ledger, mpid):
        mpids, since = policy.mpids_of(meter.setting.subject), now - meter.setting.window
        coming = sum(p.demand.entries for p in promised if p.mpid in mpids and p.stamp > since)
        rooms.append((max(meter.setting.limit - meter.used(now) - coming, 0), meter.setting))
    least = min(room for room, _ in rooms)
    binding = [rate for room, rate in rooms if room == least]
    return m.Allowance(least, binding, *open_room(ledger, firm, elsewhere))


def verdict(ledger: Ledger, mpid: str, shard: str, now: int) -> m.Verdict:
    """For an exchange in which each batch is done before the next is sent."""
    if ledger.is_stopped(mpid):
        return m.Verdict(refusal=e.REASON_RPM)
    return m.Verdict(allowance=allowance(ledger, mpid, shard, now, []))
