"""Starts, watches and stops the actors of one site. It needs a `ray_session`."""

import contextlib
import dataclasses
import shutil
import time
from collections.abc import Iterable
from typing import Any, Self, TypeVar

import ray

from beryl.cluster.actor import Condition, create_part, ray_network
from beryl.cluster.control import run_apart
from beryl.cluster.site_file import FENCED, SITE_FILE, read_site
from beryl.cluster.spec import NODE_A, NODE_B, ClusterSpec
from beryl.cluster.survey import Survey
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_FENCED, SITE_ROLE_FOLLOWER
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.model.message import Message
from beryl.model.sources import BRIDGE, COORDINATOR, REGISTRAR

M = TypeVar("M", bound=Message)

_CONFIGURE_SECONDS = 600
_ROLL_CALL_SECONDS = 10
_MEETING_SECONDS = 6
_REVIVAL_SECONDS = 5
_STOP_SECONDS = 120
_POLL_SECONDS = 0.01
_ANSWER_SECONDS = 1.0


class Cluster:
    """With standbys, copies run on the two marked nodes. All else runs on the caller's own."""

    def __init__(self, spec: ClusterSpec, entries: list[m.ConfiguredChange]) -> None:
        # A gateway that Ray restarts must come back on the same port, so choose now.
        gateways = tuple(options.with_real_port() for options in spec.gateways)
        self.spec = dataclasses.replace(spec, gateways=gateways)
        self.addresses = [options.address for options in gateways]
        self._entries = entries
        self._actors: dict[str, Any] = {}
        self.survey = Survey(self._actors)
        self._questions: dict[str, Any] = {}
        self._conditions: dict[str, Condition] = {}
        # Why a gateway or the bridge cannot start, and when it was last tried.
        self._failures: dict[str, tuple[str, float]] = {}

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
        for name in self.spec.copy_names:
            shutil.rmtree(self.spec.folder_of(name))
        (self.spec.data / SITE_FILE).unlink()
        self._start()

    def status(self) -> m.SiteStatus | None:
        """None while the coordinator is down."""
        with contextlib.suppress(UnavailableError):
            return run_apart(self._ask(m.AskSite(), m.SiteStatus, _ANSWER_SECONDS))
        return None

    def leases(self) -> list[m.Lease]:
        status = self.status()
        return status.site.leases if status and status.site else []

    def until_in_sync(self) -> None:
        while self.spec.standby and not all(each.standby for each in self.leases() or [m.Lease()]):
            time.sleep(_ANSWER_SECONDS / 10)

    def count(self, is_on: bool) -> None:
        """Turns the hot path's metrics on or off, to measure them."""
        ray.get([each.count.remote(is_on) for each in self._actors.values()])

    def grow(self, shards: int) -> None:
        """Starts the copies of any shard that has been added."""
        self.spec = self.spec.grown(shards)
        self._start_parts([name for name in self.spec.copy_names if name not in self._actors])

    def revive(self) -> list[str]:
        """Restarts any gateway or bridge that has failed to start, and says why each has."""
        names = [name for name in self._actors if name not in self.spec.copy_names]
        self._poll(_POLL_SECONDS, names)
        for name in names:
            condition, now = self._condition(name), time.monotonic()
            if condition.is_ready:
                self._failures.pop(name, None)
            elif condition.fault:
                since = self._failures.get(name, ("", now))[1]
                if now - since > _REVIVAL_SECONDS:
                    ray.kill(self._actors[name], no_restart=False)
                    since = now
                self._failures[name] = condition.fault, since
        return [f"{name}: {fault}" for name, (fault, _) in self._failures.items()]

    def is_serving(self) -> bool:
        """Whether the gateways are. At a site that follows, they wait for its promotion."""
        self._poll(_POLL_SECONDS)
        return all(self._condition(name).is_ready for name in self.spec.gateway_names)

    def _start(self) -> None:
        self._check_nodes()
        site = read_site(self.spec.data) or m.Site()
        self.spec = spec = self.spec.grown(site.shards)
        follows = site.role == SITE_ROLE_FOLLOWER
        bridge = [BRIDGE] if spec.dr else []
        self._start_parts([*spec.copy_names, *bridge])
        self._until_ready([[name] for name in bridge])
        if site.accompanied and not follows:
            self._meet_other_site()
        self._until_ready([spec.copies_of(source) for source in spec.source_names])
        run_apart(self._ask(m.AskConfigure(self._entries), m.ApplyResponse, _CONFIGURE_SECONDS))
        # Gateways come last, so that none admits a token that the config has just revoked.
        self._start_parts(spec.gateway_names)
        if not follows:
            self._until_ready([[name] for name in spec.gateway_names])

    def _meet_other_site(self) -> None:
        """It may have taken over while this one was down."""
        while (status := self.status()) is None:
            self._poll(_POLL_SECONDS)
            self._raise_if_failed([COORDINATOR])
        deadline = time.monotonic() + _MEETING_SECONDS
        while status.other is None:
            if time.monotonic() > deadline:
                advice = "if you are sure that it has not taken over, pass --without-dr"
                raise UnavailableError(f"{status.fault}; {advice}")
            time.sleep(_ANSWER_SECONDS / 10)
            status = self.status() or status
        _raise_if_stuck(status)

    def _check_nodes(self) -> None:
        known = ray.nodes()  # type: ignore[no-untyped-call]
        nodes = [node["Resources"] for node in known if node["Alive"]]
        if self.spec.standby and (
            any(NODE_A in each and NODE_B in each for each in nodes)
            or not all(any(mark in each for each in nodes) for mark in (NODE_A, NODE_B))
        ):
            marks = f'the resource "{NODE_A}" and another with "{NODE_B}"'
            raise InputError(f"standbys need one Ray node with {marks}")

    def _start_parts(self, names: list[str]) -> None:
        for name in names:
            if name in self._actors:
                ray.get(self._actors[name].start.remote())
            else:
                self._actors[name] = create_part(self.spec, name, self.spec.node_of(name))

    def _until_ready(self, groups: list[list[str]]) -> None:
        """Until one part of each group is. It gives up when no part of a group can work."""
        asked = time.monotonic()
        while True:
            self._poll(_POLL_SECONDS)
            if all(any(self._condition(name).is_ready for name in each) for each in groups):
                return
            for group in groups:
                self._raise_if_failed(group)
            if time.monotonic() - asked > _ANSWER_SECONDS:
                _raise_if_stuck(self.status() or m.SiteStatus())
                asked = time.monotonic()
            time.sleep(_POLL_SECONDS)

    def _raise_if_failed(self, group: list[str]) -> None:
        faults = [self._condition(name).fault for name in group]
        if all(faults):
            raise BerylError(faults[0])

    def _condition(self, name: str) -> Condition:
        return self._conditions.get(name, Condition())

    def _poll(self, seconds: float, names: Iterable[str] = ()) -> None:
        """A part that does not answer, being frozen or on a lost node, is not asked again."""
        for name in names or self._actors:
            if name not in self._questions:
                self._questions[name] = self._actors[name].condition.remote()
        asked = list(self._questions.values())
        answered = ray.wait(asked, num_returns=len(asked), timeout=seconds)[0] if asked else []
        for name in [name for name, each in self._questions.items() if each in answered]:
            try:
                self._conditions[name] = ray.get(self._questions.pop(name))
            except ray.exceptions.ActorUnschedulableError as error:
                self._conditions[name] = Condition(fault=f"{name} is lost: {error}")
            except ray.exceptions.RayError:
                self._conditions[name] = Condition()

    async def _ask(self, question: m.Question, answer: type[M], patience: float) -> M:
        registrar = Peer(ray_network(self.spec, self._actors[COORDINATOR]), REGISTRAR)
        try:
            return await registrar.ask(question, answer, patience)
        finally:
            registrar.close()

    def _stop(self) -> None:
        """Gateways go first, so that no request arrives while snapshots are written.

        With the coordinator gone next, no standby takes over from a primary that is stopping.
        """
        spec = self.spec
        self._poll(_ROLL_CALL_SECONDS)
        copies = [name for name in spec.copy_names if name != COORDINATOR]
        for names in (spec.gateway_names, [COORDINATOR], copies, [BRIDGE]):
            up = [name for name in names if name in self._actors and name not in self._questions]
            stops = [self._actors[name].stop.remote() for name in up]
            for stop in stops:
                # A part that cannot stop cleanly loses nothing: its next start replays the journal.
                with contextlib.suppress(ray.exceptions.RayError):
                    ray.get(stop, timeout=_STOP_SECONDS)
        self._questions.clear()
        self._conditions.clear()


def _raise_if_stuck(status: m.SiteStatus) -> None:
    if status.deadlock:
        raise BerylError(status.deadlock)
    if status.site is not None and status.site.role == SITE_ROLE_FENCED:
        raise BerylError(FENCED)
