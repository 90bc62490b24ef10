"""Gives a state machine its journal, its links and its subscribers."""

import asyncio
import itertools
import logging
import os
import time
from collections.abc import Callable, Coroutine
from typing import Any, ParamSpec

from beryl.cluster.spec import ClusterSpec
from beryl.cluster.streams import Streams
from beryl.journal.store import Store
from beryl.links.follower import Follower
from beryl.links.link import Link
from beryl.links.peer import LINK_HOST, Network, Peer
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.wire import encode

P = ParamSpec("P")

TICK_SECONDS = 0.1
_TICKS_PER_TIDYING = 5
_LOCK_PATIENCE_SECONDS = 5.0

log = logging.getLogger(__name__)


def vital(work: Callable[P, None]) -> Callable[P, None]:
    """Ends the process if the work fails, because memory may then be ahead of the journal.

    Ray starts the actor again, and it recovers what was durable, which is all that it acknowledged.
    """

    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            work(*args, **kwargs)
        except Exception:
            log.critical("stopping, to recover from the journal", exc_info=True)
            os._exit(os.EX_SOFTWARE)

    return guarded


class Host:
    """Applies commands as they come, commits once a turn of the loop, and only then publishes.

    The fsync blocks the loop. Whatever arrives meanwhile makes up the next group.
    """

    def __init__(self, spec: ClusterSpec, network: Network, name: str) -> None:
        self.spec = spec
        self.name = name
        self.port: int | None = None
        self.store = Store(spec.data / name, name, spec.segment_bytes, _LOCK_PATIENCE_SECONDS)
        self.store.forks = True
        self.streams = Streams(self.store, self.session_marks)
        self.followers: dict[str, Follower] = {}
        self._network = network
        self._loop = asyncio.get_running_loop()
        self._links: set[Link] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._server: asyncio.Server | None = None
        self._commit_due = False
        self._idle = False

    async def start(self) -> None:
        self._server = await self._loop.create_server(self._accept, LINK_HOST, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        self.spawn(self._keep_ticking())
        log.info("serving from record %d", self.store.position.record)

    async def stop(self) -> None:
        self.port = None
        self.commit()
        if self._server is not None:
            self._server.close()
        for follower in self.followers.values():
            follower.peer.close()
        for task in self._tasks:
            task.cancel()
        for link in list(self._links):
            link.close()
        await asyncio.sleep(0)  # The cancellations and closes take effect.
        self.store.close()

    def now(self) -> int:
        return self.store.machine.stamp if self.spec.manual_clock else time.time_ns()

    def apply(self, command: m.Command, not_before: int = 0) -> None:
        self.store.apply(max(self.now(), not_before), command)
        if not self._commit_due and self.is_urgent():
            self._commit_due = True
            self._loop.call_soon(self.commit)

    def is_urgent(self) -> bool:
        """Whether what has been applied must be committed now, or can wait for `tidy`."""
        return True

    @vital
    def commit(self) -> None:
        self._commit_due = False
        if not self.store.is_dirty:
            return
        self._idle = False
        self.publish([event for step in self.store.commit() for event in step.events])
        for link in self._links:
            link.flush()
        self.store.rotate_if_full()

    def follow(
        self, source: str, after: int, act: Callable[[str, list[m.Event]], None], pings: bool
    ) -> None:
        peer = Peer(self._network, source, pings)
        self.followers[source] = Follower(peer, self.name, after, vital(act))

    def publish(self, events: list[m.Event]) -> None:
        self.streams.publish(events)

    def session_marks(self, mpid: str, session: str) -> m.SessionMarks | None:
        return None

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
            self.spawn(self._reply(link, frame))

    async def answer(self, question: m.Question | None) -> Message:
        """It is called with nothing uncommitted. An InputError goes back to the asker."""
        if isinstance(question, m.AskHead):
            return m.Head(self.store.position.sequence)
        if isinstance(question, m.AskStatus):
            return self.status()
        if isinstance(question, m.AskSnapshot):
            return self.store.snapshot()
        raise InputError(f"{self.name} cannot answer {type(question).__name__}")

    def status(self) -> m.SourceStatus:
        at = self.store.position
        status = m.SourceStatus(self.name, True, os.getpid(), at.record, at.sequence)
        status.lagging = self.streams.lagging(at.sequence)
        status.following = [m.Cursor(name, each.sequence) for name, each in self.followers.items()]
        return status

    def _accept(self) -> Link:
        link = Link(self._network.secret, self.name, True, self._receive)
        self._links.add(link)
        link.closed.add_done_callback(lambda _: self._forget(link))
        return link

    def _forget(self, link: Link) -> None:
        self._links.discard(link)
        self.streams.drop(link)

    @vital
    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        for frame in frames:
            self.receive(link, frame)

    async def _reply(self, link: Link, call: m.Call) -> None:
        self.commit()
        try:
            link.send(m.Reply(call.id, encode(await self.answer(call.question))))
        except (InputError, OSError) as error:
            link.send(m.Reply(call.id, error=str(error)))

    async def _keep_ticking(self) -> None:
        for count in itertools.count(1):
            await asyncio.sleep(TICK_SECONDS)
            self.tick()
            if count % _TICKS_PER_TIDYING == 0:
                self.tidy()

    def tick(self) -> None:
        """For a host that keeps timers."""

    def tidy(self) -> None:
        self.commit()
        self.store.collect_snapshot()
        self.streams.report_progress()
        if self._idle:
            self.store.seal()
        self._idle = True

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = self._loop.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)

    @vital
    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled():
            task.result()
