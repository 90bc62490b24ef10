"""One copy of a source's journal. By turns it follows the primary and is the primary."""

import asyncio
import contextlib
import logging
import os

from beryl.cluster.following import Following
from beryl.cluster.host import CommandCrashError, Post
from beryl.cluster.leading import Leading
from beryl.cluster.promotion import end_of_journal, journal_takeover
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.surroundings import Surroundings
from beryl.journal.mirror import Mirror
from beryl.journal.store import Store
from beryl.links.calls import unanswerable
from beryl.links.link import Link
from beryl.links.listener import Listener
from beryl.links.roster import Roster
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError, InputError
from beryl.model.message import Message
from beryl.model.phrases import quarantine_phrase
from beryl.model.sources import source_of

_LOCK_PATIENCE_SECONDS = 5.0
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.2, 10.0
_FAREWELL_SECONDS = 0.05

log = logging.getLogger(__name__)


class Copy:
    """After any failure it drops what is in memory, and starts again from what is on disk."""

    def __init__(self, spec: ClusterSpec, surroundings: Surroundings, name: str) -> None:
        self.name = name
        # Why it last failed, until it is at work again.
        self.fault = ""
        self.store: Store | None = None
        self._spec = spec
        self._surroundings = surroundings
        self._source = source_of(name)
        self._mirror: Mirror | None = None
        self._role: Following | Leading | None = None
        self._run = ""
        self._has_led = False
        self._listener = Listener(spec.secret, name, self._receive, self._forget)
        self.roster = Roster(surroundings.seed, self._describe, self._answer)
        self._task: asyncio.Task[None] | None = None
        self._farewell: asyncio.Task[None] | None = None

    @property
    def is_ready(self) -> bool:
        """Whether it serves its source, or is at a site where nothing does."""
        if isinstance(self._role, Leading):
            return self._role.host.listener.address is not None
        return self._role is not None and self.roster.role == e.SITE_ROLE_FOLLOWER

    @property
    def leading(self) -> Leading | None:
        return self._role if isinstance(self._role, Leading) else None

    @property
    def alarms(self) -> list[str]:
        alarms = [self.fault] if self.fault else []
        if self.store is not None:
            alarms += map(quarantine_phrase, self.store.quarantined)
            if self._surroundings.forks and not self.store.snapshots.forks:
                alarms.append("a snapshot has failed in the background, so each now pauses it")
        if self._mirror is not None and self._mirror.divergence:
            alarms.append(f"it has had to take the primary's state: {self._mirror.divergence}")
        return alarms

    async def start(self) -> None:
        await self._listener.listen(self._surroundings.host)
        self._task = asyncio.create_task(self._live())

    async def stop(self) -> None:
        """Leaves a snapshot, so that the next start replays nothing."""
        if self._task is not None:
            self._task.cancel()
        role = self._role
        if isinstance(role, Leading):
            await role.retire(for_good=True)
        if role is not None:
            role.shift.end()
            if role.is_sound and self.store is not None and self._mirror is not None:
                with contextlib.suppress(OSError):  # The next start then has more to replay.
                    self.store.commit()
                    self._mirror.apply()
                    if self._mirror.is_whole:
                        self.store.snapshot()
        self.abandon()
        self.roster.close()
        self._listener.close()
        await asyncio.sleep(0)  # The cancellations and closes take effect.

    def abandon(self) -> None:
        store, self.store, self._mirror, self._role = self.store, None, None, None
        if store is not None:
            store.abandon()

    async def _live(self) -> None:
        pause = _FIRST_RETRY_SECONDS
        while True:
            started = asyncio.get_running_loop().time()
            try:
                await self._take_turns(*self._open())
            except CommandCrashError as error:
                log.critical("%s", quarantine_phrase(error.crash), exc_info=error.__cause__)
                pause = 0
            except Exception as error:
                is_known = isinstance(error, BerylError | OSError)
                log.critical("starting again from the journal: %s", error, exc_info=not is_known)
                self.fault = self._explain(error) if is_known else repr(error)
            self.abandon()
            self.roster.report()
            if asyncio.get_running_loop().time() - started > _LONGEST_RETRY_SECONDS:
                pause = min(pause, _FIRST_RETRY_SECONDS)
            await asyncio.sleep(pause)
            pause = min(max(pause * 2, _FIRST_RETRY_SECONDS), _LONGEST_RETRY_SECONDS)

    def _open(self) -> tuple[Post, Mirror]:
        spec, around = self._spec, self._surroundings
        folder = spec.folder_of(self.name)
        store = Store(folder, self._source, spec.segment_bytes, _LOCK_PATIENCE_SECONDS, around.disk)
        self.store = store
        store.snapshots.forks = around.forks
        store.writer.reserve(1)  # With no room to write, it must not be trusted with a lease.
        store.relabel(identity=store.label.identity or around.new_name())
        self._mirror, self.fault = Mirror(store, around.new_name), ""
        return Post(spec, around, self.roster, store), self._mirror

    async def _take_turns(self, post: Post, mirror: Mirror) -> None:
        while True:
            self._run = self._surroundings.new_name()
            is_first = self.name == self._source
            await self._serve(Following(post, mirror, self._run, self._has_led, is_first))
            lease, self._has_led = self.roster.leases[self._source], True
            if lease.run == self._run:  # It may have been lost again already.
                mirror.settle()
                post.store.relabel(led=lease.epoch)
                await self._serve(Leading(post, lease))
                post.store.commit()

    async def _serve(self, role: Following | Leading) -> None:
        self._role = role
        log.info("it is %s", type(role).__name__.lower())
        self.roster.report()
        await role.shift.outcome()
        if not role.is_sound:
            raise BerylError("it was interrupted while it dealt with a failure")

    def _explain(self, error: Exception) -> str:
        if isinstance(error, OSError):
            return f"cannot use {self._spec.folder_of(self.name)}: {error.strerror or error}"
        return str(error)

    def _describe(self) -> m.Here:
        status = m.PartStatus(self.name, self._source, e.COPY_ROLE_FAILED, os.getpid())
        status.alarms = self.alarms
        here = m.Here(status, self._listener.address)
        if self._role is None or self.store is None or self._mirror is None:
            status.role = e.COPY_ROLE_FAILED if self.fault else e.COPY_ROLE_WAITING
            return here
        self._role.describe(status)
        status.records, status.sequence = self.store.position.record, self.store.position.sequence
        status.verified = self._mirror.verified
        here.identity, here.run, here.led = self._mirror.identity, self._run, self.store.label.led
        if isinstance(self._role, Leading):
            here.service = self._role.host.listener.address
        return here

    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        role = self._role
        for frame in frames:
            if not isinstance(role, Leading) or role.shift.is_over:
                link.close()
            elif isinstance(frame, m.Join):
                role.adopt(link, frame)
            else:
                role.shift.guard(role.receive)(link, frame)

    def _forget(self, link: Link) -> None:
        if isinstance(self._role, Leading):
            self._role.shift.guard(self._role.forget)(link)

    async def _answer(self, question: m.Question) -> Message:
        role, store, mirror = self._role, self.store, self._mirror
        if isinstance(question, m.AskRestart):
            self._farewell = self._farewell or asyncio.create_task(self._restart())
            return m.RestartResponse()
        if isinstance(question, m.AskSwitch):
            if isinstance(role, Leading) and role.host.epoch == question.epoch:
                await role.retire()
            return m.RestartResponse()
        if not isinstance(role, Following) or store is None or mirror is None:
            raise InputError(f"{self.name} is not ready: {self.fault or 'it is recovering'}")
        try:
            if isinstance(question, m.AskEnd):
                return end_of_journal(store, mirror, question.limits)
            if isinstance(question, m.AskTakeover) and question.takeover is not None:
                return journal_takeover(store, question.takeover, self._surroundings.clock())
        except OSError as error:
            role.shift.end(error)
            raise InputError(self._explain(error)) from None
        raise unanswerable(self.name, question)

    async def _restart(self) -> None:
        await asyncio.sleep(_FAREWELL_SECONDS)
        await self.stop()
        self._surroundings.exit(os.EX_OK)
