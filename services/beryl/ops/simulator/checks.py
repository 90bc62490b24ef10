"""What must hold of a site's copies, whatever has gone wrong."""

from collections.abc import Iterator

from beryl.cluster.copy import Copy
from beryl.cluster.risk_host import RiskHost
from beryl.engine.market import Market
from beryl.engine.shard import Shard
from beryl.journal.archive import archived_segments
from beryl.journal.folder import SEGMENT_SUFFIX, files
from beryl.journal.frames import JournalError
from beryl.journal.machines import hash_of
from beryl.journal.replay import verify
from beryl.journal.scan import Scan
from beryl.journal.store import Store
from beryl.journal.tape import to_mark
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.sources import source_of
from beryl.ops.simulator.site import Site
from beryl.ops.simulator.world import World


class Witness:
    """Notes who acknowledges in each epoch of a site, and how far."""

    def __init__(self, world: World) -> None:
        self.was_risk_blind = False
        self._world = world
        self._leaders: dict[tuple[str, int], object] = {}
        self._marks: dict[tuple[str, int], m.Mark] = {}
        # Those that have acknowledged something after a later epoch had.
        self._overlapping: set[tuple[str, int]] = set()

    def watch(self, copy: Copy) -> None:
        leading, store = copy.leading, copy.store
        if leading is not None and isinstance(leading.host, RiskHost) and leading.host.alarms():
            self.was_risk_blind = True
        if leading is None or store is None or not leading.acknowledged:
            return
        key = store.name, leading.host.epoch
        if key in self._marks and self._marks[key].record == leading.acknowledged:
            return
        if self._leaders.setdefault(key, leading) is not leading:
            self._world.fail(f"two primaries: both acknowledge in epoch {key[1]} of {key[0]}")
        if any(name == key[0] and epoch > key[1] for name, epoch in self._leaders):
            self._overlapping.add(key)
        if mark := store.tape.mark_at(leading.acknowledged):
            self._marks[key] = mark

    def forks(self, site: Site) -> Iterator[str]:
        """The hash chain makes each epoch's last acknowledged record stand for all before it."""
        kept = {
            source: _marks_of([each for each in _stores(site) if each.name == source])
            for source in site.spec.source_names
        }
        for (source, epoch), mark in self._marks.items():
            marks = kept[source]
            if (
                mark.record >= min(marks, default=mark.record + 1)
                and marks.get(mark.record) != mark
            ):
                kind = "two primaries" if (source, epoch) in self._overlapping else "lost"
                yield (
                    f"{kind}: epoch {epoch} of {source} has acknowledged "
                    f"record {mark.record}, which its successor does not have"
                )


def is_whole(site: Site) -> bool:
    """Every part is up, and every copy that should follow another does."""
    if site.coordinator is None or site.is_lost:
        return False
    registrar, spec = site.coordinator.registrar, site.spec
    roles = [part.role for part in registrar.parts() if part.source]
    if registrar.site.role == e.SITE_ROLE_FOLLOWER:
        return registrar.site.paired and set(roles) == {e.COPY_ROLE_FOLLOWER}
    serving = [copy for copy in site.copies.values() if copy.is_ready]
    return (
        len(site.copies) == len(spec.copy_names)
        and len(serving) == len(spec.source_names)
        and set(roles) <= {e.COPY_ROLE_PRIMARY, e.COPY_ROLE_STANDBY}
        and all(bool(lease.standby) == spec.standby for lease in registrar.site.leases)
    )


def markets(site: Site) -> list[Market]:
    """Of the shards' primaries."""
    stores = (copy.store for copy in site.copies.values() if copy.leading)
    return [each.machine.market for each in stores if each and isinstance(each.machine, Shard)]


def is_quiet(site: Site) -> bool:
    """No auction is running, and no route is out."""
    return is_whole(site) and not any(
        each.routes or each.expected or each.timers.first() for each in markets(site)
    )


def are_level(sites: list[Site]) -> bool:
    stores = [store for site in sites for store in _stores(site)]
    ends = {(each.name, each.position, each.machine.stamp, each.is_dirty) for each in stores}
    is_clean = not any(each.is_dirty for each in stores)
    return all(map(is_whole, sites)) and is_clean and len(ends) == len(sites[0].spec.source_names)


def differences(sites: list[Site], world: World) -> Iterator[str]:
    """Between the copies of a source, and between each and the replay of its own files."""
    expected: dict[str, str] = {}
    for name, copy in (item for site in sites for item in sorted(site.copies.items())):
        assert copy.store is not None
        state = hash_of(copy.store.machine)
        world.note(f"{name} ends at record {copy.store.position.record} in state {state[:16]}")
        if expected.setdefault(source_of(name), state) != state:
            yield f"unequal replicas: the copies of {source_of(name)} have different states"
        try:
            if hash_of(verify(copy.store.folder).machine) != state:
                yield f"unequal replicas: the files of {name} replay to another state"
        except JournalError as error:
            yield f"damage: {error}"


def _stores(site: Site) -> list[Store]:
    return [copy.store for copy in site.copies.values() if copy.store is not None]


def _marks_of(stores: list[Store]) -> dict[int, m.Mark]:
    marks: dict[int, m.Mark] = {}
    for store in stores:
        own = files(store.folder, SEGMENT_SUFFIX)
        for segment in (*archived_segments(store.folder), *own):
            marks |= {
                each.after.record: to_mark(each.after) for each in Scan(store.folder, [segment])
            }
    return marks
