"""A simulated site. As Ray would, it places the parts and restarts those that die."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from beryl.cluster.coordinator import Coordinator
from beryl.cluster.copy import Copy
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.surroundings import Broker, Surroundings
from beryl.gateway.backend import Backend
from beryl.gateway.bridge import Bridge
from beryl.links.peer import Network, Peer
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.errors import BerylError
from beryl.model.message import Message
from beryl.model.sources import BRIDGE, COORDINATOR, REGISTRAR
from beryl.ops.simulator.calls import SimulatedLine, serve_members
from beryl.ops.simulator.members import feed
from beryl.ops.simulator.network import Fabric, Host
from beryl.ops.simulator.process import Process

M = TypeVar("M", bound=Message)

# Ten in the morning of the simulated trading day, in New York.
_START_STAMP = 1_799_074_800 * SECOND
_BRIDGE_PORTS = 100, 200
_PATIENCE_SECONDS = 30


class Site:
    """`index` is 0 for the first site, and 1 for the second."""

    def __init__(self, index: int, spec: ClusterSpec, fabric: Fabric, broker: Broker) -> None:
        self.spec = spec
        self.is_fed = True
        self._broker = broker
        self.processes: dict[str, Process] = {}
        self.copies: dict[str, Copy] = {}
        self.backends: dict[str, Backend] = {}
        self.coordinator: Coordinator | None = None
        self.is_lost = False
        # Called after each turn of a copy's process.
        self.watch: Callable[[Copy], None] = lambda copy: None
        self._index, self._prefix = index, "dr/" if index else ""
        self._fabric, self._world = fabric, fabric.world
        places = {name: self._place(name) for name in spec.part_names}
        hosts = {each: Host(self._prefix + each, self._world) for each in places.values()}
        self.hosts = list(hosts.values())
        self.host_of = {name: hosts[place] for name, place in places.items()}
        self.gateway_ports = [_BRIDGE_PORTS[index] + 1 + at for at in range(len(spec.gateways))]
        self._seed = partial(Network, spec.secret, self._locate)
        self._operator = Process(f"{self._prefix}operator", Host("desk", self._world), fabric)

    def start(self, name: str) -> None:
        host, world = self.host_of[name], self._world
        if self.is_lost or name in self.processes:
            return
        if not host.is_on:
            world.after(0.1, partial(self.start, name))
            return
        self.processes[name] = process = Process(self._prefix + name, host, self._fabric)
        process.on_fuse = partial(self._blow, name)
        process.on_death = partial(self._bury, name)
        process.create_task(self._run(name, process))

    def cut_power(self, host: Host, seconds: float) -> None:
        if host.is_on:
            host.is_on = False
            for process in [each for each in self.processes.values() if each.host is host]:
                process.kill(is_silent=True)
            host.disk.lose_power()
            self._world.after(seconds, partial(setattr, host, "is_on", True))

    def destroy(self) -> None:
        self.is_lost = True
        self._operator.kill()
        for host in self.hosts:
            self.cut_power(host, float("inf"))

    def ask(self, question: m.Question, answer: type[M]) -> "asyncio.Task[M | None]":
        """The operator asks the coordinator. None stands for a refusal."""

        async def ask() -> M | None:
            registrar = Peer(self._seed(), REGISTRAR, pings=True)
            try:
                return await registrar.ask(question, answer, _PATIENCE_SECONDS)
            except BerylError as error:
                self._world.note(f"{type(question).__name__} is refused: {error}")
                return None
            finally:
                registrar.close()

        return self._operator.create_task(ask())

    def _place(self, name: str) -> str:
        return name if name in self.spec.gateway_names else self.spec.node_of(name) or "front"

    async def _locate(self, name: str) -> m.Address | None:
        return self.coordinator.registrar.listener.address if self.coordinator else None

    async def _run(self, name: str, process: Process) -> None:
        spec, world, host = self.spec, self._world, process.host
        around = Surroundings(
            self._seed(),
            host.name,
            lambda: _START_STAMP + round((world.now + host.skew) * SECOND),
            world.random.getrandbits,
            host.disk,
            forks=False,
            exit=lambda status: world.after(0, process.kill),
            broker=self._broker,
        )
        if name == BRIDGE:
            line = SimulatedLine(_BRIDGE_PORTS[self._index], _BRIDGE_PORTS[1 - self._index])
            await Bridge(line, around.seed, around.host).start()
        elif name in spec.gateway_names:
            shape = spec.risk_partitions, spec.risk_grace
            self.backends[name] = backend = Backend(around.seed, name, *shape)
            await serve_members(backend, self.gateway_ports[spec.gateway_names.index(name)])
            await feed(backend, lambda: self.is_fed)
        else:
            await self._run_copy(name, process, around)

    async def _run_copy(self, name: str, process: Process, around: Surroundings) -> None:
        service: Copy | Coordinator
        if name == COORDINATOR:
            self.coordinator = service = Coordinator(self.spec, around)
            self.copies[name] = service.copy
        else:
            self.copies[name] = service = Copy(self.spec, around, name)
        process.after_turn = partial(self.watch, self.copies[name])
        try:
            await service.start()
        except OSError:
            around.exit(1)

    def _blow(self, name: str) -> None:
        if self._world.random.random() < 0.5:
            self._world.note(f"{self._prefix}{name} dies in a disk operation")
            self.processes[name].kill()
        else:
            self._world.note(f"{self.host_of[name].name} loses power in a disk operation")
            self.cut_power(self.host_of[name], self._world.random.random())

    def _bury(self, name: str) -> None:
        del self.processes[name]
        self.backends.pop(name, None)
        if name == COORDINATOR:
            self.coordinator = None
        if (copy := self.copies.pop(name, None)) is not None:
            copy.abandon()  # The kernel would close its files.
        self._world.after(self._world.random.uniform(0.01, 0.8), partial(self.start, name))
