"""Serves a source for one epoch: it gives the state machine its links and its subscribers."""

import asyncio
import logging
import os
import time
from collections.abc import Callable
from dataclasses import dataclass

from beryl.cluster.shift import Shift
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.streams import Streams
from beryl.cluster.surroundings import Surroundings
from beryl.journal.store import Store
from beryl.links.calls import reply, unanswerable
from beryl.links.floodgate import Floodgate
from beryl.links.follower import Follower
from beryl.links.link import Link
from beryl.links.listener import Listener
from beryl.links.peer import Peer
from beryl.links.roster import Roster
from beryl.model import messages as m
from beryl.model.message import Message
from beryl.telemetry import metrics
from beryl.telemetry.tracing import TRACER

_TICKS_PER_TIDYING = 5
_SNAPSHOT_POLL_SECONDS = 0.005
_LONGEST_FAULT = 300

log = logging.getLogger(__name__)


class CommandCrashError(Exception):
    """The machine has failed on a command, and its state can no longer be trusted."""

    def __init__(self, crash: m.Quarantine) -> None:
        super().__init__(crash.fault)
        self.crash = crash


@dataclass(frozen=True)
class Post:
    """What a copy of a source has to work with."""

    spec: ClusterSpec
    surroundings: Surroundings
    roster: Roster
    store: Store


class Host:
    """Applies commands as they come, commits once a turn of the loop, and only then publishes.

    The fsync blocks the loop. Whatever arrives meanwhile makes up the next group. All that it
    sends to those it serves waits at the floodgate until the other copies hold the records too.
    """

    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        self.spec, self.store, self.roster = post.spec, post.store, post.roster
        self.name = post.store.name
        self.epoch = epoch
        self.shift = shift = Shift()
        self.streams = Streams(self.store, self.session_marks, self.firm_of)
        self.followers: dict[str, Follower] = {}
        # The epoch is part of the handshake, so no link that is meant for another can be made.
        name, secret = f"{self.name}@{epoch}", post.spec.secret
        self.listener = Listener(secret, name, shift.guard(self._receive), self.streams.drop, gate)
        self.surroundings = post.surroundings
        # The traceparent of a batch that awaits its commit, and then of that commit.
        self.trace = ""
        self._journal_stage = metrics.STAGE.labels("journal")
        self._loop = asyncio.get_running_loop()
        self._commit_soon = shift.guard(self.commit)
        self._commit_due = False
        self._floodgate = gate
        self._ticks = 0
        shift.on_end(self.listener.close)

    async def start(self) -> None:
        await self.listener.listen(self.surroundings.host)
        self.shift.each_tick(self._tick)
        self.roster.report()
        log.info("serving in epoch %d from record %d", self.epoch, self.store.position.record)

    def now(self) -> int:
        return self.store.machine.stamp if self.spec.manual_clock else self.surroundings.clock()

    def apply(self, command: m.Command, not_before: int = 0) -> None:
        stamp = max(self.now(), not_before)
        if self.store.quarantined:
            if (screened := self.screen(command)) is None:
                return
            command = screened
        try:
            self.store.apply(stamp, command)
        except Exception as error:
            fault = repr(error)[:_LONGEST_FAULT]
            crash = m.Quarantine(stamp, command, self.culprits(command), fault)
            raise CommandCrashError(crash) from error
        if not self._commit_due and self.is_urgent():
            self._commit_due = True
            self._loop.call_soon(self._commit_soon)

    def screen(self, command: m.Command) -> m.Command | None:
        """What to run in place of a command, in the light of those that are quarantined."""
        return None if any(each.command == command for each in self.store.quarantined) else command

    def culprits(self, command: m.Command) -> list[int]:
        """The requests that are to blame for the crash that a command has just caused."""
        return []

    def is_urgent(self) -> bool:
        """Whether what has been applied must be committed now, or can wait for `tidy`."""
        return True

    def commit(self) -> None:
        self._commit_due = False
        if self.store.is_dirty:
            self.publish([event for step in self._make_durable() for event in step.events])
            self.listener.flush()
            # What a failover may yet drop thus lies in the last two, which are never archived.
            if self.store.segment_start <= self._floodgate.safe:
                self.store.rotate_if_full()

    def follow(
        self, source: str, after: int, act: Callable[[str, list[m.Event]], None], pings: bool
    ) -> None:
        peer = Peer(self.roster.network, source, pings)
        self.followers[source] = Follower(peer, self.name, after, self.shift.guard(act), self.epoch)
        self.shift.on_end(peer.close)

    def publish(self, events: list[m.Event]) -> None:
        self.streams.publish(events)

    def session_marks(self, mpid: str, session: str) -> tuple[list[m.SessionMarks], int]:
        """With the number of moves that the marks reckon with."""
        return [], 0

    def firm_of(self, mpid: str) -> str:
        return ""

    def receive(self, link: Link, frame: m.Frame) -> None:
        if isinstance(frame, m.Applied):
            self.streams.note_applied(link, frame)
        elif isinstance(frame, m.Subscribe):
            self.commit()
            self.streams.subscribe(link, frame)
        elif isinstance(frame, m.Unsubscribe):
            self.streams.unsubscribe(link, frame.id)
        elif isinstance(frame, m.Call) and frame.question is None:
            link.send(m.Reply(frame.id))
        elif isinstance(frame, m.Call):
            self.shift.spawn(reply(link, frame, self._answer, (OSError, CommandCrashError)))

    async def answer(self, question: m.Question) -> Message:
        """It is called with nothing uncommitted. An InputError goes back to the asker."""
        if isinstance(question, m.AskHead):
            return m.Head(self.store.position.sequence, oldest=self.store.start.sequence)
        if isinstance(question, m.AskStatus):
            return self.status()
        if isinstance(question, m.AskSnapshot):
            return await self._take_snapshot()
        raise unanswerable(self.name, question)

    def status(self) -> m.SourceStatus:
        at = self.store.position
        status = m.SourceStatus(self.name, True, os.getpid(), at.record, at.sequence)
        status.lagging = self.streams.lagging(at.sequence)
        status.following = [m.Cursor(name, each.sequence) for name, each in self.followers.items()]
        return status

    def alarms(self) -> list[str]:
        return []

    def tick(self) -> None:
        """For a host that keeps timers."""

    def tidy(self) -> None:
        self.commit()
        self.streams.report_progress()

    def _make_durable(self) -> list[m.Step]:
        start, span = time.perf_counter(), TRACER.begin("journal", self.trace)
        self.trace = "" if span is None else span.traceparent
        steps = self.store.commit()
        self._journal_stage.since(start)
        if span is not None:
            span.end()
            self.trace = ""
        return steps

    def _tick(self) -> None:
        self._ticks += 1
        self.tick()
        if self._ticks % _TICKS_PER_TIDYING == 0:
            self.tidy()

    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        for frame in frames:
            self.receive(link, frame)

    async def _answer(self, question: m.Question) -> Message:
        self.commit()
        return await self.answer(question)

    async def _take_snapshot(self) -> m.SnapshotTaken:
        snapshots, wanted = self.store.snapshots, self.store.position.record + 1
        while True:
            if not snapshots.is_busy():
                self.commit()
                if (taken := snapshots.latest) is not None and taken.record >= wanted:
                    return m.SnapshotTaken(self.name, taken.record, taken.state_hash)
                self.store.checkpoint()
            await asyncio.sleep(_SNAPSHOT_POLL_SECONDS)
