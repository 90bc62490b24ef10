"""A risk partition's service: orders pass through its gate on their way to the shards."""

import time
from functools import partial

from beryl.cluster.directed_host import DirectedHost
from beryl.cluster.host import Post
from beryl.links.floodgate import Floodgate
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, shard_name
from beryl.risk.gate import Gate
from beryl.risk.machine import Risk
from beryl.risk.queries import list_gauges
from beryl.telemetry import counting, metrics
from beryl.telemetry.tracing import TRACER, Span

_MISSED_KEPT = 500_000


class RiskHost(DirectedHost):
    """Counts are committed at leisure, because the shards' journals can give them again."""

    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.machine, Risk)
        self._ledger = self.machine.ledger
        self._met = 0
        self._missed: list[tuple[str, m.Event]] = []
        # The shards' journals still hold the tickets of earlier runs.
        self._gate = Gate(self._ledger, post.surroundings.random_bits(60) + 1, self._pass_on)
        self._stage, self._requests = metrics.STAGE.labels("risk"), counting.Requests("risk")
        self._outcomes = counting.Outcomes()
        # When each batch at the gate came, and any span of it.
        self._offered: dict[int, tuple[float, Span | None]] = {}

    async def start(self) -> None:
        """It listens early, because shards that are starting too must hear of its engagements."""
        await self.catch_up([COORDINATOR])
        await super().start()
        await self.catch_up(self._shard_names(), pings=True)
        self._count_missed()
        self._meet_shards()
        self._gate.unheard = self._unheard()
        self.is_ready = True
        self.release()

    def is_urgent(self) -> bool:
        return self._ledger.sequence > self.store.position.sequence

    def take(self, submit: m.Submit) -> None:
        assert submit.requests is not None
        self._offered[id(submit)] = time.perf_counter(), TRACER.begin("risk", submit.trace)
        self._gate.offer(submit, self.now())
        self._requests.add(submit.requests)

    def publish(self, events: list[m.Event]) -> None:
        super().publish(events)
        self._outcomes.add(events)

    def relay(self, source: str, events: list[m.Event]) -> None:
        if not self.is_ready and source != COORDINATOR:
            self._missed += [(source, event) for event in events]
            if len(self._missed) > _MISSED_KEPT:
                self._count_missed()
            return
        super().relay(source, events)
        for event in events:
            if isinstance(event, m.Usage):
                self._gate.settle(event.ticket)
        self._gate.release(self.now())

    def release(self) -> None:
        if self.is_ready:
            self._meet_shards()
        super().release()

    def alarms(self) -> list[str]:
        return [
            f"it has started without {shard_name(each)}, whose last orders it has not counted"
            for each in sorted(self._gate.unheard)
        ]

    def tidy(self) -> None:
        metrics.QUEUE_DEPTH.labels("risk").set(len(self._offered))
        for follower in self.followers.values():
            follower.acknowledge()
        if self._gate.unheard:
            self._gate.unheard &= self._unheard()
        super().tidy()

    async def answer(self, question: m.Question) -> Message:
        if isinstance(question, m.AskGauges):
            return list_gauges(self._ledger, question.mpid, self.now())
        return await super().answer(question)

    def _shard_names(self) -> list[str]:
        return [shard_name(index) for index in range(self._ledger.policy.shards)]

    def _meet_shards(self) -> None:
        """Those that the directory has added since the last call."""
        for shard in range(self._met, self._ledger.policy.shards):
            name, self._met = shard_name(shard), shard + 1
            if name not in self.followers:
                self.follow(name, self.machine.following.get(name, 0), self.relay, pings=True)
            # Only a script on a manual clock waits to hear that risk has caught up with a shard.
            self.followers[name].is_prompt = self.spec.manual_clock
            self._shard(shard).watchers.add(self.shift.guard(partial(self._relink, shard)))
            self._relink(shard)

    def _unheard(self) -> set[int]:
        names = enumerate(self._shard_names())
        return {shard for shard, name in names if not self.followers[name].has_caught_up}

    def _count_missed(self) -> None:
        """In the order in which it happened, so that a breach that spanned shards is found."""
        missed, self._missed = self._missed, []
        for source, event in sorted(missed, key=lambda pair: pair[1].stamp):
            self.apply(m.Relayed(source, event), event.stamp)
        self.commit()

    def _pass_on(self, submit: m.Submit) -> None:
        # The shard must know of every reset that the verdict rests on.
        submit.directory_sequence = self.followers[COORDINATOR].sequence
        submit.risk, submit.epoch = self.name, self.epoch
        if (offered := self._offered.pop(id(submit), None)) is not None:
            start, span = offered
            self._stage.since(start)
            if span is not None:
                span.end()
                submit.trace = span.traceparent
        self._shard(submit.shard).send_now(submit)

    def _relink(self, shard: int) -> None:
        if self._shard(shard).link is None:
            self._gate.down.add(shard)
            self._gate.release(self.now())
            return
        self._gate.down.discard(shard)
        for submit in self._gate.unsettled(shard):
            self._pass_on(submit)

    def _shard(self, index: int) -> Peer:
        return self.followers[shard_name(index)].peer
