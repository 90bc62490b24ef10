"""The Ray actor. Ray places, restarts and finds it; its service runs on a loop of its own."""

import asyncio
import dataclasses
import logging
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import ray
import uvloop
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from beryl.cluster.collector import tune_collector
from beryl.cluster.coordinator import Coordinator
from beryl.cluster.copy import Copy
from beryl.cluster.readings import Reading, TimedDisk, reading_of, weigh
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.surroundings import Surroundings
from beryl.gateway.backend import Backend
from beryl.links.peer import Network
from beryl.links.roster import Roster
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.model.sources import BRIDGE, COORDINATOR, source_of, split_name
from beryl.telemetry import collectors
from beryl.telemetry.logs import log_to
from beryl.telemetry.tracing import TRACER

_READING_SECONDS = 1.5
# A part takes this much of the resource that marks its node.
_NODE_SHARE = 0.001
_LOCATE_SECONDS = 1.0

log = logging.getLogger(__name__)


class Service(Protocol):
    roster: Roster

    @property
    def is_ready(self) -> bool: ...

    @property
    def fault(self) -> str: ...

    async def start(self) -> None: ...

    async def stop(self) -> None: ...


class Condition(NamedTuple):
    is_ready: bool = False
    # Why it cannot work, though it may keep trying.
    fault: str = ""
    pid: int = 0


class _Locator:
    """Finds the registrar through Ray. While Ray's head is away, the last answer has to do."""

    def __init__(self, namespace: str, coordinator: Any) -> None:
        self._namespace = namespace
        self._actor = coordinator
        self._asking: asyncio.Task[None] | None = None
        self._address: m.Address | None = None

    async def __call__(self, name: str) -> m.Address | None:
        if self._asking is None or self._asking.done():
            self._asking = asyncio.create_task(self._ask())
        await asyncio.wait([self._asking], timeout=_LOCATE_SECONDS)
        return self._address

    async def _ask(self) -> None:
        try:
            if self._actor is None:
                self._actor = await asyncio.to_thread(ray.get_actor, COORDINATOR, self._namespace)
            fields = await self._actor.registrar.remote()
        except (ValueError, ray.exceptions.RayError):  # It is not there yet, or is restarting.
            self._actor = None  # A new pod makes a new actor.
            return
        self._address = m.Address(**fields) if fields else None


def ray_network(spec: ClusterSpec, coordinator: Any = None) -> Network:
    """A network that locates the registrar, and nothing else."""
    return Network(spec.secret, _Locator(spec.namespace, coordinator))


def backend_of(spec: ClusterSpec, name: str) -> Backend:
    return Backend(ray_network(spec), name, spec.risk_partitions, spec.risk_grace, spec.has_fix)


class Part:
    """A copy of a source, a gateway or the bridge. A restart runs the constructor again."""

    def __init__(self, spec: ClusterSpec, name: str, log_path: Path | None = None) -> None:
        self._spec = spec
        self._name = name
        self._service: Service | None = None
        self._failure = ""
        self._measure: Callable[[], bool] | None = None
        # Snapshots are forked. gRPC reads this when it is imported, which here it has yet to be.
        os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"
        log_to(log_path or spec.logs / f"{name}.log", name)
        if spec.otlp:
            TRACER.export_to(spec.otlp, name, spec.traces_per_second)
        self._loop = uvloop.new_event_loop()
        threading.Thread(target=self._loop.run_forever, name=name, daemon=True).start()
        self.start()

    def condition(self) -> Condition:
        service = self._service
        if service is None or self._failure:
            return Condition(False, self._failure, os.getpid())
        return Condition(service.is_ready, service.fault, os.getpid())

    def reading(self) -> Reading:
        """A loop that is stuck gives that of a part that is down."""
        try:
            return asyncio.run_coroutine_threadsafe(self._read(), self._loop).result(
                _READING_SECONDS
            )
        except TimeoutError:
            return Reading()

    def count(self, is_on: bool) -> None:
        collectors.is_on = is_on

    def registrar(self) -> dict[str, object]:
        """The fields of its address, if this is the coordinator and it listens."""
        service = self._service
        address = service.registrar.listener.address if isinstance(service, Coordinator) else None
        return {} if address is None else address.fields()

    def start(self) -> None:
        self._failure = ""
        self._starting = asyncio.run_coroutine_threadsafe(self._start(), self._loop)

    def stop(self) -> None:
        self._starting.cancel()
        asyncio.run_coroutine_threadsafe(self._stop(), self._loop).result()

    async def _start(self) -> None:
        tune_collector()
        try:
            self._service = self._build()
            self._service.roster.complete = weigh
            await self._service.start()
        except Exception as error:
            log.exception("cannot start")
            known = isinstance(error, BerylError | OSError)
            self._failure = str(error) if known else f"{self._name} cannot start: {error!r}"

    async def _read(self) -> Reading:
        service = self._service
        if service is None or (status := service.roster.describe().status) is None:
            return Reading()
        is_serving = service.is_ready if self._measure is None else self._measure()
        return reading_of(status, service.roster.role, is_serving)

    async def _stop(self) -> None:
        service, self._service = self._service, None
        if service is not None:
            await service.stop()

    def _build(self) -> Service:
        spec, name = self._spec, self._name
        host = ray.util.get_node_ip_address()  # type: ignore[no-untyped-call]
        around = Surroundings(ray_network(spec), host)
        if spec.broker is not None and source_of(name) in spec.shard_names:
            from beryl.cluster.broker_line import BrokerLine

            around = dataclasses.replace(around, broker=BrokerLine(spec.broker))
        if name in spec.copy_names:
            around = dataclasses.replace(around, disk=TimedDisk(source_of(name)))
            return Coordinator(spec, around) if name == COORDINATOR else Copy(spec, around, name)
        # Only these pay for importing gRPC.
        from beryl.gateway.bridge import Bridge
        from beryl.gateway.server import Gateway
        from beryl.gateway.site_line import SiteLine

        if name == BRIDGE and spec.dr is not None:
            return Bridge(SiteLine(spec.dr), around.seed, around.host)
        backend = backend_of(spec, name)
        gateway = Gateway(spec.gateways[0 if spec.is_in_pods else split_name(name)[1]], backend)
        self._measure = gateway.measure
        return gateway


def create_part(spec: ClusterSpec, name: str, mark: str = "", log_path: Path | None = None) -> Any:
    """On the node with the resource `mark`, or else on the caller's own."""
    here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
    place: dict[str, Any] = (
        {"resources": {mark: _NODE_SHARE}} if mark else {"scheduling_strategy": here}
    )
    options = {"name": name, "namespace": spec.namespace, "max_restarts": -1, **place}
    return ray.remote(Part).options(num_cpus=0, **options).remote(spec, name, log_path)
