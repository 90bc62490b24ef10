"""What a batch of orders may do, given the counts and what has been promised to other batches."""

from collections.abc import Iterable
from dataclasses import dataclass

from beryl.model import enums as e
from beryl.model import messages as m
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


def demand_of(requests: list[m.Request]) -> Demand:
    sizes = [each.size for each in requests if type(each) is m.NewOrder]
    orders = len(sizes)
    if orders < len(requests):
        sizes += [each.size for each in requests if type(each) is m.ReplaceOrder]
    return Demand(1, len(sizes), orders, sum(map(abs, sizes)))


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
    ledger: Ledger, mpid: str, shard: str, now: int, promised: dict[tuple[str, str], Demand]
) -> m.Allowance:
    """All the room that is left. `promised` is by MPID and shard."""
    policy, firm = ledger.policy, ledger.policy.firm_of[mpid]
    held = [
        *ledger.open_interest(firm),
        *(
            m.OpenSnapshot(*key, each.orders, each.contracts)
            for key, each in promised.items()
            if policy.firm_of[key[0]] == firm
        ),
    ]
    # The shard knows better than we do what this MPID has open on it.
    elsewhere = (each for each in held if (each.mpid, each.source) != (mpid, shard))
    rooms = []
    for meter in blocking_meters(ledger, mpid):
        mpids = policy.mpids_of(meter.setting.subject)
        coming = sum(each.entries for key, each in promised.items() if key[0] in mpids)
        rooms.append((max(meter.setting.limit - meter.used(now) - coming, 0), meter.setting))
    least = min(room for room, _ in rooms)
    binding = [rate for room, rate in rooms if room == least]
    return m.Allowance(least, binding, *open_room(ledger, firm, elsewhere))


def verdict(ledger: Ledger, mpid: str, shard: str, now: int) -> m.Verdict:
    """For an exchange in which each batch is done before the next is sent."""
    if ledger.is_stopped(mpid):
        return m.Verdict(refusal=e.REASON_RPM)
    return m.Verdict(allowance=allowance(ledger, mpid, shard, now, {}))
