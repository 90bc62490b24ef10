"""The coordinator's process: the registrar, and the first copy of the directory."""

import asyncio
import contextlib
import logging
import math
import os

from beryl.cluster.copy import Copy
from beryl.cluster.liaison import Liaison
from beryl.cluster.registrar import Registrar
from beryl.cluster.site_file import CONTROL_FILE, read_seen, write_control, write_seen
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.surroundings import Surroundings
from beryl.journal.folder import make_folder, sync_path
from beryl.links.calls import unanswerable
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_FOLLOWER, SITE_ROLE_PRIMARY
from beryl.model.errors import InputError, unknown
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, REGISTRAR

log = logging.getLogger(__name__)


class Coordinator:
    def __init__(self, spec: ClusterSpec, surroundings: Surroundings) -> None:
        self.registrar = Registrar(spec, surroundings, self._answer)
        self.copy = Copy(spec, surroundings, COORDINATOR)
        self.roster = self.copy.roster
        self._surroundings = surroundings
        self._liaison = Liaison(self.registrar)

    @property
    def _spec(self) -> ClusterSpec:
        return self.registrar.spec

    @property
    def is_ready(self) -> bool:
        return self.copy.is_ready

    @property
    def fault(self) -> str:
        return self.copy.fault

    async def start(self) -> None:
        make_folder(self._spec.data, self._surroundings.disk)
        # The last run may have ended before the name of its latest site file was durable.
        sync_path(self._spec.data, self._surroundings.disk)
        listener = self.registrar.listener
        await listener.listen(self._surroundings.host)
        assert listener.address is not None
        with contextlib.suppress(OSError):  # On a full disk, leases already granted still serve.
            write_control(self._spec.data, listener.address, self._spec.secret)
        self.registrar.shift.ended.add_done_callback(self._give_up)
        self._liaison.start()
        await self.copy.start()

    async def stop(self) -> None:
        self.registrar.shift.end()
        (self._spec.data / CONTROL_FILE).unlink(missing_ok=True)
        await self.copy.stop()

    def _give_up(self, ended: "asyncio.Future[Exception | None]") -> None:
        if (error := ended.result()) is not None:
            log.critical("stopping, to start again", exc_info=error)
            self._surroundings.exit(os.EX_SOFTWARE)

    async def _answer(self, question: m.Question) -> Message:
        match question:
            case m.AskSite():
                return self._status()
            case m.AskConfigure():
                return await self._configure(question)
            case m.AskGrow():
                return self._grow(question.shards)
            case m.AskSwitch():
                return await self._switch(question)
            case m.AskRestart(request=m.RestartRequest() as request):
                return await self._restart(request)
            case m.AskGreet(greeting=m.Greeting() as greeting):
                return self._liaison.answer(greeting)
            case m.AskPromote():
                return await self._liaison.promote(question.force)
            case m.AskRelease():
                self._liaison.release()
                return self._status()
        raise unanswerable(REGISTRAR, question)

    def _status(self) -> m.SiteStatus:
        site, other, parts = self.registrar.site, self._liaison.other, self.registrar.parts()
        return m.SiteStatus(site, other, self._liaison.fault, parts, self._deadlock())

    def _deadlock(self) -> str:
        for source, fault in self.registrar.orphans():
            if fault:
                return fault
            copies = self._spec.copies_of(source)
            folders = " or ".join(str(self._spec.folder_of(each)) for each in copies)
            last_resort = (
                "promote the other site"
                if self._spec.is_in_pods
                else "go on with what is there by beryl up --salvage"
            )
            return (
                f"the journal of {source} that has all acknowledged records is not in {folders}; "
                f"restore it, or {last_resort}"
            )
        return self.registrar.fault or self._liaison.deadlock

    async def _configure(self, question: m.AskConfigure) -> m.ApplyResponse:
        """A follower only notes its config, so that no later start undoes the primary's."""
        follows = self.registrar.site.role == SITE_ROLE_FOLLOWER
        question.shards, question.seen = self._spec.shards, read_seen(self._spec.data)
        if not follows:  # The directory's primary may be its other copy.
            with contextlib.closing(Peer(self.copy.roster.network, COORDINATOR)) as directory:
                await directory.ask(question, m.ApplyResponse, math.inf)
        entries = [each.entry for each in question.entries if each.entry is not None]
        if (follows or question.seen) and entries != question.seen:
            write_seen(self._spec.data, entries, self._surroundings.disk)
        return m.ApplyResponse()

    def _grow(self, shards: int) -> m.ApplyResponse:
        """Whatever runs the site then starts the new shard's copies, unless they are pods."""
        spec = self._spec
        for name in spec.grown(shards).copy_names if spec.is_in_pods else ():
            if name not in spec.copy_names and self.registrar.here(name) is None:
                raise InputError(f"{name} has no pod yet; raise the chart's shards first")
        if shards > spec.shards:
            self.registrar.change_site(shards=shards)
        return m.ApplyResponse()

    async def _switch(self, question: m.AskSwitch) -> m.RestartResponse:
        lease = self.registrar.lease_of(question.source)
        if self.registrar.site.role != SITE_ROLE_PRIMARY:
            raise InputError("this site is not the primary")
        if lease is None:
            raise unknown("source", question.source, self._spec.source_names)
        if lease.epoch > question.epoch:
            return m.RestartResponse()
        holder = self.registrar.holder_of(lease)
        if not lease.standby or holder is None or holder.status is None:
            raise InputError(f"{question.source} has no standby in sync to switch to")
        return await self.registrar.ask(holder.status.name, question, m.RestartResponse)

    async def _restart(self, request: m.RestartRequest) -> m.RestartResponse:
        if request.part not in self.registrar.part_names:
            raise unknown("part", request.part, self.registrar.part_names)
        here = self.registrar.here(request.part)
        if request.pid and (here is None or here.status is None or here.status.pid != request.pid):
            return m.RestartResponse()
        return await self.registrar.ask(request.part, m.AskRestart(), m.RestartResponse)
