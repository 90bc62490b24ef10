"""What a batch of orders may do, given the counts and what has been promised to other batches."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_SIZE
from beryl.model.settings import OPEN_CONTRACTS, OPEN_ORDERS
from beryl.risk.ledger import Ledger
from beryl.risk.meter import Meter


@dataclass(slots=True)
class Demand:
    """The most that some batches can add to the counts."""

    batches: int = 0
    entries: int = 0
    orders: int = 0
    contracts: int = 0

    def add(self, other: "Demand", sign: int = 1) -> None:
        self.batches += sign * other.batches
        self.entries += sign * other.entries
        self.orders += sign * other.orders
        self.contracts += sign * other.contracts


class Promise(NamedTuple):
    """A batch that risk let through at `stamp`, and has yet to hear the outcome of."""

    mpid: str
    shard: str
    stamp: int
    demand: Demand


def demand_of(requests: list[m.Request]) -> Demand:
    """A size that is out of range adds nothing, because the shard will reject it."""
    sizes = [r.size for r in requests if type(r) is m.NewOrder and 0 < r.size <= MAX_SIZE]
    orders = len(sizes)
    if orders == len(requests):
        return Demand(1, orders, orders, sum(sizes))
    sizes += [r.size for r in requests if type(r) is m.ReplaceOrder and 0 < r.size <= MAX_SIZE]
    demand = Demand(1, len(sizes), orders, sum(sizes))
    for each in requests:
        if type(each) is m.Cross and 0 < each.size <= MAX_SIZE:
            demand.add(Demand(0, 2, 1 + max(len(each.contras), 1), 2 * each.size))
    return demand


def blocking_meters(ledger: Ledger, mpid: str) -> list[Meter]:
    meters = ledger.meters_of(mpid, e.METRIC_ORDERS)
    return [meter for meter in meters if meter.setting.action != e.RPM_ACTION_NOTIFY]


def open_room(ledger: Ledger, firm: str, held: Iterable[m.OpenSnapshot]) -> tuple[int, int]:
    """The orders and the contracts that a firm may have open besides those."""
    orders = ledger.policy.limit(firm, OPEN_ORDERS)
    contracts = ledger.policy.limit(firm, OPEN_CONTRACTS)
    for each in held:
        orders -= each.orders
        contracts -= each.contracts
    return orders, contracts


def allowance(
    ledger: Ledger, mpid: str, shard: str, now: int, promised: list[Promise]
) -> m.Allowance:
    """All the room that is left."""
    policy, firm = ledger.policy, ledger.policy.firm_of[mpid]
    held = ledger.open_interest(firm) + [
        m.OpenSnapshot(each.mpid, each.shard, each.demand.orders, each.demand.contracts)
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
