"""What can go wrong at a site. Each fault mends itself after a while."""

import contextlib
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from beryl.gateway.backend import Backend
from beryl.journal.archive import archive_segments
from beryl.model import messages as m
from beryl.model.enums import LANE_ORDERS
from beryl.model.errors import BerylError
from beryl.ops.simulator.members import UNDERLYINGS
from beryl.ops.simulator.network import Fabric, Host
from beryl.ops.simulator.site import Site


class Faults:
    def __init__(self, site: Site, other_hosts: list[Host], fabric: Fabric) -> None:
        # When the last of them will have been mended.
        self.over_at = 0.0
        self._site, self._spec = site, site.spec
        self._hosts = [*site.hosts, *other_hosts]
        self._fabric, self._world, self._chance = fabric, fabric.world, fabric.world.random

    def strike(self) -> None:
        """One that no number of others can make fatal."""
        weights: dict[Callable[[], str], int] = {
            self._kill: 4,
            self._freeze: 3,
            self._cut_power: 2,
            self._strand: 2,
            self._light_fuse: 3,
            self._kill_in_recovery: 3,
            partial(self._divide, self._fabric.cuts, "cut"): 4,
            partial(self._divide, self._fabric.jams, "slowed"): 2,
            self._reset_connections: 2,
            self._fill_disk: 1,
            self._fail_syncs: 2,
            self._poison: 1,
            self._switch_over: 1,
            self._restart: 1,
            self._archive: 1,
            self._move: 6,
        }
        [fault] = self._chance.choices(list(weights), list(weights.values()))
        self._world.note(fault())

    def lose_disk(self) -> None:
        """Only a site that is whole can afford it."""
        host = self._site.host_of[self._chance.choice(self._spec.copy_names[2:])]
        self._world.note(f"{host.name} loses its disk")
        self._site.cut_power(host, self._duration())
        for name in self._spec.copy_names:
            if self._site.host_of[name] is host:
                shutil.rmtree(self._spec.folder_of(name))

    def mend(self) -> None:
        for host in self._site.hosts:
            host.disk.fuse = host.disk.failing_syncs = 0

    def point_at_archive(self) -> None:
        """As the runbook has it for a copy that has been rebuilt."""
        if self._archive_root.exists():
            self._archive()

    @property
    def _archive_root(self) -> Path:
        return self._spec.data.parent / "archive"

    def _duration(self) -> float:
        seconds = self._chance.uniform(0, self._chance.choice((0.3, 1.0, 1.0, 3.0)))
        self.over_at = max(self.over_at, self._world.now + seconds)
        return seconds

    def _copy(self) -> str:
        return self._chance.choice(self._spec.copy_names)

    def _kill(self, name: str = "") -> str:
        name = name or self._chance.choice(self._spec.part_names)
        if process := self._site.processes.get(name):
            process.kill()
        return f"{self._site.host_of[name].name}: {name} is killed"

    def _freeze(self) -> str:
        name, seconds = self._chance.choice(self._spec.part_names), self._duration()
        if process := self._site.processes.get(name):
            process.freeze(seconds)
        return f"{self._site.host_of[name].name}: {name} is frozen for {seconds:.3f} s"

    def _cut_power(self) -> str:
        hosts = self._chance.sample(self._site.hosts, self._chance.choice((1, 1, 1, 2)))
        for host in hosts:
            self._site.cut_power(host, self._duration())
        return f"{' and '.join(each.name for each in hosts)}: the power fails"

    def _strand(self) -> str:
        """A node dies with records that it could not send to the other."""
        copies = self._spec.copies_of(self._chance.choice(self._spec.source_names[1:]))
        host, other = self._site.host_of[copies[0]], self._site.host_of[copies[-1]]
        seconds, outage = self._chance.uniform(0, 0.25), self._duration()
        self.over_at = max(self.over_at, self._world.now + seconds + outage)
        self._fabric.cuts.append((host, other))
        self._world.after(seconds, partial(self._site.cut_power, host, outage))
        self._world.after(seconds, partial(self._fabric.cuts.remove, (host, other)))
        return f"{host.name} cannot reach {other.name}, and its power fails in {seconds:.3f} s"

    def _light_fuse(self, name: str = "") -> str:
        host = self._site.host_of[name or self._copy()]
        host.disk.fuse = self._chance.randint(1, 30)
        return f"{host.name}: a crash is due in {host.disk.fuse} disk operations"

    def _kill_in_recovery(self) -> str:
        name = self._copy()
        self._world.after(self._duration(), lambda: self._world.note(self._light_fuse(name)))
        return self._kill(name)

    def _divide(self, pairs: list[tuple[Host, Host]], verb: str) -> str:
        host = self._chance.choice(self._site.hosts)
        others = [each for each in self._hosts if each is not host]
        others = self._chance.sample(others, self._chance.choice((1, len(others))))
        outward, inward = [(host, each) for each in others], [(each, host) for each in others]
        chosen = self._chance.choice((outward, inward, outward + inward, outward + inward))
        pairs += chosen
        seconds = self._duration()
        for pair in chosen:
            self._world.after(seconds, partial(pairs.remove, pair))
        ways = ", ".join(f"{sender.name} to {receiver.name}" for sender, receiver in chosen)
        return f"{verb} for {seconds:.3f} s: {ways}"

    def _reset_connections(self) -> str:
        ends = [end for process in self._site.processes.values() for end in process.ends]
        chosen = self._chance.sample(ends, min(len(ends), self._chance.choice((1, 5, 25))))
        for end in chosen:
            end.abort()
        return f"{len(chosen)} connections are reset"

    def _fill_disk(self) -> str:
        host, seconds = self._site.host_of[self._copy()], self._duration()
        host.disk.is_full = True
        self._world.after(seconds, partial(setattr, host.disk, "is_full", False))
        return f"{host.name}: the disk is full for {seconds:.3f} s"

    def _fail_syncs(self) -> str:
        host = self._site.host_of[self._copy()]
        host.disk.failing_syncs = self._chance.randint(1, 3)
        return f"{host.name}: {host.disk.failing_syncs} syncs will fail"

    def _poison(self) -> str:
        """No gateway lets through a request of an unknown member, and the engine fails on one."""
        shard = self._chance.randrange(self._spec.shards)
        poison = m.Requests("NOBODY", "poison", LANE_ORDERS, [m.CancelOrder(1, "id")])

        def send() -> None:
            for backend in self._site.backends.values():
                for peer in backend.shards[shard : shard + 1]:
                    peer.send(m.Submit(poison))

        for delay in (0, self._duration(), self._duration()):
            self._world.after(delay, send)
        return f"shard-{shard} is sent a command that crashes it, three times"

    def _switch_over(self) -> str:
        source, coordinator = self._chance.choice(self._spec.source_names), self._site.coordinator
        lease = coordinator and coordinator.registrar.lease_of(source)
        self._site.ask(m.AskSwitch(source, lease.epoch if lease else 0), m.RestartResponse)
        return f"the operator switches {source} over"

    def _restart(self) -> str:
        name = self._copy()
        if name in self._site.copies and name != self._spec.source_names[0]:
            self._site.ask(m.AskRestart(m.RestartRequest(name)), m.RestartResponse)
        return f"the operator restarts {name}"

    def _move(self) -> str:
        """Unlike an operator's, it does not wait for the shards to be up."""
        move = m.MoveClass(
            self._chance.choice(UNDERLYINGS), self._chance.randrange(self._spec.shards)
        )

        async def ask(backend: Backend) -> None:
            with contextlib.suppress(BerylError):
                await backend.coordinator.ask(m.AskChange("operator", move), m.ApplyResponse, 1)

        for name, backend in list(self._site.backends.items())[:1]:
            self._site.processes[name].create_task(ask(backend))
        return f"the operator moves {move.underlying} to shard-{move.shard}"

    def _archive(self) -> str:
        folders = map(self._spec.folder_of, self._spec.copy_names)
        moved = sum(len(archive_segments(each, self._archive_root)) for each in folders)
        return f"the operator archives {moved} segments"
