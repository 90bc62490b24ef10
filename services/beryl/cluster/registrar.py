"""The coordinator's register: it grants leases, stores them, and tells everyone who serves what."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from beryl.cluster.shift import Shift
from beryl.cluster.site_file import read_site, write_site
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.surroundings import Surroundings
from beryl.links.calls import Answerer, Calls, reply
from beryl.links.link import Link
from beryl.links.listener import Listener
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.model.message import Message
from beryl.model.sources import BRIDGE, REGISTRAR, source_of
from beryl.replication.leases import first_lease, may_grant

M = TypeVar("M", bound=Message)

# A process that has not reported for this long is shown as down.
_SILENT_TICKS = 20

log = logging.getLogger(__name__)


@dataclass
class _Entry:
    link: Link
    calls: Calls
    here: m.Here
    silence: int = 0


class Registrar:
    def __init__(self, spec: ClusterSpec, surroundings: Surroundings, answer: Answerer) -> None:
        fresh = m.Site(surroundings.new_name(), 0, e.SITE_ROLE_PRIMARY)
        self.site = read_site(spec.data) or fresh
        self.shift = shift = Shift()
        self.listener = Listener(spec.secret, REGISTRAR, shift.guard(self._receive), self._forget)
        # Whether the copies are to follow the other site.
        self.follows = False
        # Why it could not store its file, the last time that it tried.
        self.fault = ""
        self._configured = spec
        self._surroundings = surroundings
        self._answer = answer
        self._entries: dict[str, _Entry] = {}
        self._names: dict[Link, str] = {}
        shift.on_end(self.listener.close)
        shift.each_tick(self._tick)

    @property
    def spec(self) -> ClusterSpec:
        return self._configured.grown(self.site.shards)

    @property
    def part_names(self) -> list[str]:
        """Gateways in pods come and go, under names of their own."""
        spec = self.spec
        if not spec.is_in_pods:
            return spec.part_names
        gateways = sorted(name for name in self._entries if name.startswith("gateway"))
        return [name for name in spec.part_names if name not in spec.gateway_names] + gateways

    def lease_of(self, source: str) -> m.Lease | None:
        return next((each for each in self.site.leases if each.source == source), None)

    def here(self, name: str) -> m.Here | None:
        """The last word of a process that is connected."""
        entry = self._entries.get(name)
        return None if entry is None else entry.here

    def holder_of(self, lease: m.Lease) -> m.Here | None:
        copies = map(self.here, self.spec.copies_of(lease.source))
        return next((each for each in copies if each and each.run == lease.run), None)

    def change_site(self, **changes: Any) -> None:
        """Nobody hears of a change until it is on disk. Raises OSError if it cannot be stored."""
        site = m.Site(**{**self.site.fields(), **changes})
        if site != self.site:
            before = self.site.leases
            write_site(self.spec.data, site, self._surroundings.disk)
            self.site, self.fault = site, ""
            self.announce([each for each in site.leases if each not in before])

    def announce(self, leases: list[m.Lease]) -> None:
        postings = self._postings(leases)
        for link in self._names:
            link.send(postings)

    async def ask(self, name: str, question: m.Question, answer: type[M]) -> M:
        entry = self._entries.get(name)
        found = None if entry is None else await entry.calls.ask(question, answer)
        if found is None:
            raise UnavailableError(f"{name} is down")
        return found

    def parts(self) -> list[m.PartStatus]:
        parts = []
        for name in self.part_names:
            entry = self._entries.get(name)
            if entry is not None and entry.here.status and entry.silence < _SILENT_TICKS:
                parts.append(entry.here.status)
            else:
                source = source_of(name) if name in self.spec.copy_names else ""
                parts.append(m.PartStatus(name, source, e.COPY_ROLE_DOWN))
        return parts

    def orphans(self) -> Iterator[tuple[str, str]]:
        """The sources whose copies have all reported, and none can lead; each with any fault."""
        for source in self.spec.source_names if self.site.role == e.SITE_ROLE_PRIMARY else ():
            copies = [self.here(name) or m.Here() for name in self.spec.copies_of(source)]
            statuses = [each.status for each in copies if each.status is not None]
            faults = [each.alarms[0] for each in statuses if each.role == e.COPY_ROLE_FAILED]
            opened = {each.identity for each in copies} - {""}
            lease = self.lease_of(source)
            is_stuck = not opened & {lease.primary, lease.standby} if lease else bool(faults)
            if is_stuck and len(opened) + len(faults) == len(copies):
                yield source, faults[0] if faults else ""

    def _copies(self, source: str) -> list[m.Here]:
        """All of them, or none until all have opened their folders."""
        copies = [self.here(name) for name in self.spec.copies_of(source)]
        opened = [each for each in copies if each is not None and each.identity]
        return opened if len(opened) == len(copies) else []

    def _postings(self, leases: list[m.Lease]) -> m.Postings:
        site, dr, bridge = self.site, self.spec.dr, self.here(BRIDGE)
        holders = [(lease, self.holder_of(lease) or m.Here()) for lease in leases]
        return m.Postings(
            [m.Posting(lease, here.own, here.service) for lease, here in holders],
            site.role,
            dr is not None and dr.synchronous and site.paired and site.role != e.SITE_ROLE_FOLLOWER,
            bridge.own if bridge is not None and self.follows else None,
        )

    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        for frame in frames:
            if isinstance(frame, m.Here) and frame.status is not None:
                self._note(link, frame.status, frame)
            elif isinstance(frame, m.Claim) and frame.lease is not None:
                current = self.lease_of(frame.lease.source)
                if current is not None and may_grant(current, frame.lease):
                    self._grant(frame.lease)
            elif isinstance(frame, m.Call) and frame.question is None:
                link.send(m.Reply(frame.id))
            elif isinstance(frame, m.Call):
                self.shift.spawn(reply(link, frame, self._answer))
            elif isinstance(frame, m.Reply) and link in self._names:
                self._entries[self._names[link]].calls.receive(frame)

    def _note(self, link: Link, status: m.PartStatus, here: m.Here) -> None:
        entry = self._entries.get(status.name)
        if entry is None or entry.link is not link:
            if entry is not None:
                self._forget(entry.link)
                entry.link.close()
            entry = self._entries[status.name] = _Entry(link, Calls(link), m.Here())
            self._names[link] = status.name
            link.send(self._postings(self.site.leases))
        before, entry.here, entry.silence = entry.here, here, 0
        lease = self.lease_of(status.source)
        if (before.own, before.service, before.run) != (here.own, here.service, here.run):
            self.announce([] if lease is None else [lease])
        is_vacant = status.source and lease is None and self.site.role == e.SITE_ROLE_PRIMARY
        if is_vacant and (copies := self._copies(status.source)):
            self._grant(first_lease(status.source, copies))

    def _grant(self, lease: m.Lease) -> None:
        others = [each for each in self.site.leases if each.source != lease.source]
        try:
            self.change_site(leases=[*others, lease])
        except OSError as error:
            self.fault = f"cannot store leases in {self.spec.data}: {error.strerror or error}"
            log.critical("%s", self.fault)
        else:
            standby = "a standby" if lease.standby else "no standby"
            log.info("%s: epoch %d, with %s in sync", lease.source, lease.epoch, standby)

    def _forget(self, link: Link) -> None:
        if link in self._names:
            del self._entries[self._names.pop(link)]

    def _tick(self) -> None:
        for entry in self._entries.values():
            entry.silence += 1
