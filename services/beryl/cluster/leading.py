"""A copy's turn as the primary: it runs the host, and feeds the standby and the other site."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from beryl.cluster.coordinator_host import CoordinatorHost
from beryl.cluster.fix_host import FixHost
from beryl.cluster.host import CommandCrashError, Host, Post
from beryl.cluster.risk_host import RiskHost
from beryl.cluster.shard_host import ShardHost
from beryl.cluster.shift import Shift
from beryl.journal.frames import JournalError
from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.enums import COPY_ROLE_PRIMARY, SITE_ROLE_PRIMARY
from beryl.model.sources import COORDINATOR, split_name
from beryl.replication.feed import Feed, ProtocolError
from beryl.replication.tenure import Tenure
from beryl.telemetry import metrics

_HOSTS = {COORDINATOR: CoordinatorHost, "shard": ShardHost, "risk": RiskHost, "fix": FixHost}
_TICKS_PER_TIDYING = 5
# While another copy follows and there are new events, states are compared this often.
_TICKS_PER_CHECKPOINT = 600
_SILENT_TICKS = 300
_LINGER_SECONDS = 2.0
_POLL_SECONDS = 0.002

log = logging.getLogger(__name__)


class Line(NamedTuple):
    link: Link
    feed: Feed


class Leading:
    def __init__(self, post: Post, lease: m.Lease) -> None:
        self.shift = shift = Shift()
        self._post, self._store, self._roster = post, post.store, post.roster
        self._tenure = Tenure(lease, post.spec.failover_ticks)
        self._gate = Floodgate(post.store.position.record)
        self._standby: Line | None = None
        self._remote: Line | None = None
        self._ticks = self._checkpoint_tick = 0
        self._tidied = self._checkpointed = post.store.position
        self._is_retiring = False
        self._stage = metrics.STAGE.labels("replication")
        # A record that is synced here and not yet safe, and since when.
        self._timed: tuple[int, float] | None = None
        self.host: Host = _HOSTS[split_name(lease.source)[0]](post, lease.epoch, self._gate)
        self._store.on_write, self._store.on_sync = self._ship, self._advance
        self._on_news = shift.guard(self._learn)
        self._roster.watchers.add(self._on_news)
        shift.on_end(self._close)
        shift.each_tick(self._tick)
        shift.spawn(self._run_host())

    @property
    def is_sound(self) -> bool:
        """Whether the machine in memory is still the one that the journal describes."""
        return not (self.shift.has_failed or self.host.shift.has_failed)

    @property
    def acknowledged(self) -> int:
        """The last record whose events it may show."""
        return self._gate.safe

    def adopt(self, link: Link, join: m.Join) -> None:
        """A follower's new link displaces its old one."""
        if self.shift.is_over or join.epoch != self._tenure.lease.epoch:
            link.close()
            return
        line = Line(link, Feed(self._store.tape, link.send, partial(self._pulse, join.remote)))
        if join.remote:
            old, self._remote = self._remote, line
        else:
            old, self._standby = self._standby, line
        _hang_up(old)

    def receive(self, link: Link, frame: m.Frame) -> None:
        line = next((each for each in self._lines() if each.link is link), None)
        if line is None:
            link.close()
            return
        try:
            line.feed.receive(frame)
        except (ProtocolError, JournalError, OSError) as error:
            log.error("cannot feed a follower: %s", error)
            link.close()
            return
        self._ship()
        self._advance()
        if line is self._standby:
            self._claim_if_new(partial(self._tenure.consider, line.feed, self._can_claim()))

    def forget(self, link: Link) -> None:
        if self._remote is not None and self._remote.link is link:
            _hang_up(self._remote)
            self._remote = None
        elif self._standby is not None and self._standby.link is link:
            _hang_up(self._standby)
            self._standby = None
            self._claim_if_new(self._tenure.lose_standby)
            self._advance()

    async def retire(self, for_good: bool = False) -> None:
        """Stops serving, lets the followers have the last records, and ends the shift."""
        if not self.host.shift.is_over:
            self.shift.guard(self._stop_serving)()
        await self._linger(for_good)
        self.shift.end()

    def describe(self, status: m.PartStatus) -> None:
        status.role, status.epoch = COPY_ROLE_PRIMARY, self._tenure.lease.epoch
        status.synchronous = self._roster.is_synchronous
        if self._remote is not None and self._remote.feed.held >= 0:
            status.remote_behind = self._store.position.record - self._remote.feed.held
        elif status.synchronous and self._roster.role == SITE_ROLE_PRIMARY:
            status.alarms.append("it acknowledges nothing until the other site is back")
        status.alarms += self.host.alarms()
        if self._post.spec.standby and not self._tenure.lease.standby:
            status.alarms.append("it has no standby in sync")

    async def _run_host(self) -> None:
        self._learn()
        self._advance()
        self.host.shift.spawn(self.host.start())
        try:
            await self.host.shift.outcome()
        except CommandCrashError as error:
            # The standby must know of it before it takes over and is sent the same command.
            self._store.quarantine(error.crash)
            await self._linger(False)
            raise

    def _stop_serving(self) -> None:
        self.host.commit()
        self.host.shift.end()
        self._store.seal()

    async def _linger(self, for_remote: bool) -> None:
        self._is_retiring = True
        head, loop = self._store.position.record, asyncio.get_running_loop()
        deadline = loop.time() + _LINGER_SECONDS
        while not self.shift.is_over and loop.time() < deadline:
            lines = self._standby if self._tenure.awaited else None, for_remote and self._remote
            if all(line.feed.held >= head for line in lines if line):
                return
            await asyncio.sleep(_POLL_SECONDS)

    def _learn(self) -> None:
        lease = self._roster.leases[self._store.name]
        self._claim_if_new(partial(self._tenure.learn, lease))
        if self._tenure.is_deposed:
            log.warning("deposed: another copy leads in epoch %d", lease.epoch)
            self.shift.end()
            return
        if self._roster.role != SITE_ROLE_PRIMARY and not self.host.shift.is_over:
            log.critical("this site is fenced, and serves no more")
            self._stop_serving()
        self._advance()

    def _ship(self) -> None:
        """The standby syncs a record while the primary does."""
        self._gate.written = self._store.tape.head
        if (
            self.host.trace
            and self._standby is not None
            and self._store.tape.head > self._store.position.record
        ):
            self._standby.link.send(m.Traced(self.host.trace))
        self._pump(self._standby, self._store.tape.head)

    def _advance(self) -> None:
        """The other site is sent only what no failover here can undo."""
        tenure, remote = self._tenure, self._remote
        tenure.advance(self._store.position.record, self._standby and self._standby.feed)
        self._pump(remote, tenure.safe)
        if not self._roster.is_synchronous:
            self._gate.move(tenure.safe)
        elif remote is not None:
            self._gate.move(min(tenure.safe, remote.feed.held))
        if self._timed is not None and self._gate.safe >= self._timed[0]:
            self._stage.since(self._timed[1])
            self._timed = None
        if self._timed is None and self._gate.safe < self._store.position.record:
            self._timed = self._store.position.record, time.perf_counter()

    def _pump(self, line: Line | None, through: int) -> None:
        if line is not None:
            try:
                line.feed.pump(through)
            except (JournalError, OSError) as error:  # It may have been archived meanwhile.
                log.error("cannot feed a follower: %s", error)
                line.link.close()
            line.link.flush()

    def _pulse(self, is_remote: bool) -> m.Shipment:
        head, safe = self._store.tape.head, self._tenure.safe
        is_fenced = self._roster.role != SITE_ROLE_PRIMARY and self.host.shift.is_over
        if is_remote and safe and not is_fenced:
            head = safe
        stamp = self._post.surroundings.clock()
        return m.Shipment(b"", head, stamp, self._roster.is_synchronous, is_fenced)

    def _tick(self) -> None:
        self._ticks += 1
        self._tenure.tick(self._store.position.record, self._standby and self._standby.feed)
        self._send_claim()
        for line in self._lines():
            line.feed.tick()
            if line.feed.silence > _SILENT_TICKS:
                line.link.close()
        if not self.host.shift.is_over:
            self._keep_snapshots()
        self._ship()
        self._advance()

    def _keep_snapshots(self) -> None:
        store = self._store
        needs = [each.feed.needs_snapshot for each in self._lines()]
        is_needed = any(each is not None and each > store.tape.snapshot_record() for each in needs)
        if not is_needed and self._ticks % _TICKS_PER_TIDYING:
            return
        self.host.commit()
        store.record_digest()
        is_due = self._ticks - self._checkpoint_tick >= _TICKS_PER_CHECKPOINT
        if is_needed or (
            needs and is_due and store.position.sequence > self._checkpointed.sequence
        ):
            store.checkpoint()
            self._checkpoint_tick, self._checkpointed = self._ticks, store.position
        if store.position == self._tidied:
            store.seal()
        self._tidied = store.position

    def _claim_if_new(self, change: Callable[[], None]) -> None:
        before = self._tenure.claim
        change()
        if self._tenure.claim is not before:
            self._send_claim()

    def _send_claim(self) -> None:
        if self._tenure.claim is not None and not self._is_retiring:
            self._roster.registrar.send(m.Claim(self._tenure.claim))

    def _can_claim(self) -> bool:
        return self._roster.registrar.link is not None and not self._is_retiring

    def _lines(self) -> list[Line]:
        return [each for each in (self._standby, self._remote) if each is not None]

    def _close(self) -> None:
        self._roster.watchers.discard(self._on_news)
        self._store.on_write = self._store.on_sync = lambda: None
        self.host.shift.end()
        for line in self._lines():
            _hang_up(line)


def _hang_up(line: Line | None) -> None:
    if line is not None:
        line.feed.close()
        line.link.close()
