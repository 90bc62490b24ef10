"""Starts, watches and stops the actors of one exchange. It needs a `ray_session`."""

import asyncio
import contextlib
import dataclasses
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from beryl.cluster.actor import Condition, Part, ray_network
from beryl.cluster.spec import ClusterSpec
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.model.sources import COORDINATOR

_CONFIGURE_SECONDS = 600
_STOP_SECONDS = 120


class Cluster:
    """Every actor runs on the caller's own Ray node, where the data folder is."""

    def __init__(self, spec: ClusterSpec, entries: list[m.ConfiguredChange]) -> None:
        # A gateway that Ray restarts must come back on the same port, so choose now.
        gateways = tuple(options.with_real_port() for options in spec.gateways)
        self.spec = dataclasses.replace(spec, gateways=gateways)
        self.addresses = [options.address for options in gateways]
        self._entries = entries
        self._actors: dict[str, Any] = {}
        self._pids: dict[str, int] = {}

    def __enter__(self) -> Self:
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._stop()
        finally:
            for actor in self._actors.values():
                ray.kill(actor)

    def reset(self) -> None:
        """Erases the data and starts afresh, far sooner than new actors could."""
        self._stop()
        for name in self.spec.source_names:
            shutil.rmtree(self.spec.data / name)
        self._start()

    def check(self) -> list[str]:
        """Returns the parts that are back from a restart. Raises if one has given up."""
        restarted = []
        for name in self._actors:
            port, failure, pid = self._condition(name)
            if failure:
                raise BerylError(failure)
            if port is not None and self._pids.get(name, pid) != pid:
                restarted.append(name)
            if port is not None:
                self._pids[name] = pid
        return restarted

    def _start(self) -> None:
        self._start_parts(self.spec.source_names)
        with ThreadPoolExecutor(1) as thread:  # The caller may have a loop of its own.
            thread.submit(asyncio.run, self._configure()).result()
        # Gateways come last, so that none admits a token that the config has just revoked.
        self._start_parts(self.spec.gateway_names)

    def _start_parts(self, names: list[str]) -> None:
        here = NodeAffinitySchedulingStrategy(ray.get_runtime_context().get_node_id(), soft=False)
        for name in names:
            if name in self._actors:
                ray.get(self._actors[name].start.remote())
                continue
            self._actors[name] = (
                ray.remote(Part)
                .options(
                    name=name,
                    namespace=self.spec.namespace,
                    num_cpus=0,
                    max_restarts=-1,
                    scheduling_strategy=here,
                )
                .remote(self.spec, name)
            )
        waiting = set(names)
        while waiting:
            for name in sorted(waiting):
                port, failure, self._pids[name] = self._condition(name)
                if failure:
                    raise BerylError(failure)
                if port is not None:
                    waiting.remove(name)
            time.sleep(0.01)

    def _condition(self, name: str) -> Condition:
        try:
            condition: Condition = ray.get(self._actors[name].condition.remote(), timeout=1)
        except (ray.exceptions.GetTimeoutError, ray.exceptions.ActorUnavailableError):
            return Condition()
        except ray.exceptions.RayError as error:
            return Condition(failure=f"{name} is lost: {error}")
        return condition

    async def _configure(self) -> None:
        coordinator = Peer(ray_network(self.spec), COORDINATOR)
        try:
            await coordinator.ask(
                m.AskConfigure(self._entries), m.ApplyResponse, _CONFIGURE_SECONDS
            )
        finally:
            coordinator.close()

    def _stop(self) -> None:
        """Gateways first, so that no request arrives while the shards write their snapshots."""
        for names in (self.spec.gateway_names, self.spec.source_names):
            stops = [self._actors[name].stop.remote() for name in names if name in self._actors]
            for stop in stops:
                # A part that cannot stop cleanly loses nothing: its next start replays the journal.
                with contextlib.suppress(ray.exceptions.RayError):
                    ray.get(stop, timeout=_STOP_SECONDS)
