"""Passes batches of orders on to the shards, so that no limit is exceeded or met too soon.

A batch that fits even at its worst goes at once. One that might not waits until the batches that
share a limit with it are done, and then takes all the room that is left to its shard, which applies
it order by order. Nothing here is journaled: the counts come from what the shards did.
"""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.sources import shard_name
from beryl.risk.ledger import Ledger
from beryl.risk.verdicts import Demand, Promise, allowance, blocking_meters, demand_of, open_room


@dataclass(slots=True)
class _Passage:
    submit: m.Submit
    batch: m.Requests
    demand: Demand
    stamp: int = 0


class Gate:
    def __init__(self, ledger: Ledger, first_ticket: int, send: Callable[[m.Submit], None]) -> None:
        # Nobody waits for these shards. What was promised to them is taken to be used.
        self.down: set[int] = set()
        # Its counts of these are from before it started. Each holds its batches to the limits.
        self.unheard: set[int] = set()
        self._ledger = ledger
        self._ticket = first_ticket
        self._send = send
        self._waiting: dict[str, deque[_Passage]] = {}
        # The MPIDs whose batches somebody is waiting for. They may not start more meanwhile.
        self._awaited: set[str] = set()
        self._in_flight: dict[int, _Passage] = {}
        self._promised: defaultdict[str, Demand] = defaultdict(Demand)

    def offer(self, submit: m.Submit, now: int) -> None:
        batch = submit.requests
        assert batch is not None
        passage = _Passage(submit, batch, demand_of(batch))
        firm = self._ledger.policy.firm_of[batch.mpid]
        if firm in self._waiting or not self._try(passage, now):
            self._waiting.setdefault(firm, deque()).append(passage)

    def settle(self, ticket: int) -> None:
        """Call it once the ledger has counted the Usage that bears the ticket."""
        passage = self._in_flight.pop(ticket, None)
        if passage is not None:
            self._promised[passage.batch.mpid].add(passage.demand, -1)

    def release(self, now: int) -> None:
        """Passes on what no longer has to wait. Firms take turns, a batch each."""
        moved = bool(self._waiting)
        while moved:
            moved = False
            self._awaited = set()
            for firm, queue in list(self._waiting.items()):
                if self._try(queue[0], now):
                    moved = True
                    queue.popleft()
                    del self._waiting[firm]
                    if queue:
                        self._waiting[firm] = queue

    def unsettled(self, shard: int) -> list[m.Submit]:
        """What to send again, in order, when a link to the shard has broken."""
        return [each.submit for each in self._in_flight.values() if each.submit.shard == shard]

    def _try(self, passage: _Passage, now: int) -> bool:
        mpid, demand = passage.batch.mpid, passage.demand
        verdict = m.Verdict(self._ticket, stamp=now)
        if self._ledger.is_stopped(mpid):
            verdict.refusal = e.REASON_RPM
            passage.demand = Demand(1)
        elif demand.entries:
            rivals = self._rivals(mpid, demand)
            if mpid in self._awaited or any(map(self._is_busy, rivals)):
                self._awaited |= rivals
                return False
            if rivals or passage.submit.shard in self.unheard:
                shard = shard_name(passage.submit.shard)
                verdict.allowance = allowance(self._ledger, mpid, shard, now, self._promises())
        passage.batch.verdict, passage.stamp = verdict, now
        self._in_flight[self._ticket] = passage
        self._ticket += 1
        self._promised[mpid].add(passage.demand)
        self._send(passage.submit)
        return True

    def _rivals(self, mpid: str, demand: Demand) -> set[str]:
        """The MPIDs that share a limit which the batch might exceed."""
        ledger, policy = self._ledger, self._ledger.policy
        rivals: set[str] = set()
        firm = policy.firm_of[mpid]
        room = open_room(ledger, firm, ledger.open_interest(firm))
        coming = self._with_promised(demand, policy.firms[firm]).open
        if any(more and more > left for more, left in zip(coming, room, strict=True)):
            rivals.update(policy.firms[firm])
        for meter in blocking_meters(ledger, mpid):
            mpids = policy.mpids_of(meter.setting.subject)
            if meter.total + self._with_promised(demand, mpids).entries > meter.setting.limit:
                rivals.update(mpids)
        return rivals

    def _with_promised(self, demand: Demand, mpids: list[str]) -> Demand:
        total = Demand(0, demand.entries, *demand.open)
        for mpid in mpids:
            total.add(self._promised[mpid])
        return total

    def _is_busy(self, mpid: str) -> bool:
        return self._promised[mpid].batches > 0 and any(
            each.batch.mpid == mpid and each.submit.shard not in self.down
            for each in self._in_flight.values()
        )

    def _promises(self) -> list[Promise]:
        return [
            Promise(each.batch.mpid, shard_name(each.submit.shard), each.stamp, each.demand)
            for each in self._in_flight.values()
        ]
