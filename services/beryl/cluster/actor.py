"""The Ray actor. Ray places, restarts and finds it; its service runs on a loop of its own."""

import asyncio
import logging
import logging.handlers
import os
import threading
from typing import Any, NamedTuple, Protocol

import ray
import uvloop

from beryl.cluster.collector import tune_collector
from beryl.cluster.coordinator_host import CoordinatorHost
from beryl.cluster.risk_host import RiskHost
from beryl.cluster.shard_host import ShardHost
from beryl.cluster.spec import ClusterSpec
from beryl.links.peer import Network
from beryl.model.errors import BerylError
from beryl.model.sources import COORDINATOR, split_name

_LOG_BYTES = 16 << 20
_HOSTS = {COORDINATOR: CoordinatorHost, "shard": ShardHost, "risk": RiskHost}

log = logging.getLogger(__name__)


class Service(Protocol):
    port: int | None

    async def start(self) -> None: ...

    async def stop(self) -> None: ...


class Condition(NamedTuple):
    """The port on which a part serves, if it does yet, and why it never will, if so."""

    port: int | None = None
    failure: str = ""
    pid: int = 0


def ray_network(spec: ClusterSpec) -> Network:
    """A network whose parts are found through their named actors."""
    actors: dict[str, Any] = {}

    async def locate(name: str) -> int | None:
        try:
            if name not in actors:
                actors[name] = await asyncio.to_thread(ray.get_actor, name, spec.namespace)
            port: int | None = (await actors[name].condition.remote()).port
        except (ValueError, ray.exceptions.RayError):  # It is not there yet, or is restarting.
            return None
        return port

    return Network(spec.secret, locate)


class Part:
    """A shard, risk partition, gateway or coordinator. A restart runs the constructor again."""

    def __init__(self, spec: ClusterSpec, name: str) -> None:
        self._spec = spec
        self._name = name
        self._service: Service | None = None
        self._failure = ""
        _log_to_file(spec, name)
        self._loop = uvloop.new_event_loop()
        threading.Thread(target=self._loop.run_forever, name=name, daemon=True).start()
        self.start()

    def condition(self) -> Condition:
        service = self._service
        return Condition(None if service is None else service.port, self._failure, os.getpid())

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
            await self._service.start()
        except Exception as error:
            log.exception("cannot start")
            known = isinstance(error, BerylError | OSError)
            self._failure = str(error) if known else f"{self._name} cannot start: {error!r}"

    async def _stop(self) -> None:
        service, self._service = self._service, None
        if service is not None:
            await service.stop()

    def _build(self) -> Service:
        spec, name, network = self._spec, self._name, ray_network(self._spec)
        kind, index = split_name(name)
        if kind == "gateway":
            from beryl.gateway.server import Gateway  # Only a gateway pays for importing gRPC.

            return Gateway(spec.gateways[index], network, name, spec.shards, spec.risk_partitions)
        return _HOSTS[kind](spec, network, name)


def _log_to_file(spec: ClusterSpec, name: str) -> None:
    spec.logs.mkdir(parents=True, exist_ok=True)
    handler = logging.handlers.RotatingFileHandler(
        spec.logs / f"{name}.log", maxBytes=_LOG_BYTES, backupCount=2, encoding="utf-8"
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.getLogger("beryl").setLevel(logging.INFO)
