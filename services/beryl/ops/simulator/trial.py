"""One seed's run: an exchange trades, faults strike, they stop, and all is checked."""

import asyncio
import contextlib
import dataclasses
import logging
import os
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from beryl.cluster.site_file import write_site
from beryl.cluster.spec import ClusterSpec
from beryl.engine.queries import list_orders
from beryl.gateway.options import GatewayOptions, ServerTls, SiteOptions
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_FOLLOWER
from beryl.model.errors import BerylError
from beryl.ops.broker import fickle_broker
from beryl.ops.ledger import Findings, misrouted
from beryl.ops.simulator import checks
from beryl.ops.simulator import members as cast
from beryl.ops.simulator.faults import Faults
from beryl.ops.simulator.network import Fabric
from beryl.ops.simulator.site import Site
from beryl.ops.simulator.world import World
from beryl.vocabulary.records import Order, Report
from beryl.vocabulary.views import order_of

# The virtual time that the exchange has for each thing that it must do.
_PATIENCE_SECONDS = 40
_MEMORY_FOLDER = "/dev/shm"


class Outcome(NamedTuple):
    seed: int
    failures: list[str]
    acknowledged: int
    faults: int
    fingerprint: str


class StuckError(Exception):
    """Something did not come about though no fault was in its way."""


def run_seed(seed: int, say: Callable[[str], None] | None = None) -> Outcome:
    # A process that is killed leaves work that it had not begun.
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")
    world, parent = World(seed, say), _MEMORY_FOLDER if os.access(_MEMORY_FOLDER, os.W_OK) else None
    with (
        tempfile.TemporaryDirectory(prefix="beryl-", dir=parent) as folder,
        _logs_to(world, folder),
    ):
        trial = Trial(world, Path(folder))
        try:
            trial.run()
        except StuckError as error:
            world.fail(f"no progress: {error}")
        except BerylError as error:
            world.fail(f"damage: {error}".replace(folder, ""))
        finally:
            trial.close()
    acknowledged = sum(each.ledger.acknowledged for each in trial.members)
    return Outcome(seed, world.failures, acknowledged, trial.faults, world.fingerprint)


class Trial:
    def __init__(self, world: World, folder: Path) -> None:
        self.members: list[cast.Member] = []
        self.faults = 0
        self._world, self._chance = world, world.random
        self._fabric = Fabric(world)
        # One time in five it is so slow that routes time out.
        self._broker = fickle_broker(self._chance, 3 if self._chance.random() < 0.2 else 0.15)
        specs = enumerate(self._specs(folder))
        self._sites = [Site(at, spec, self._fabric, self._broker) for at, spec in specs]
        self._witnesses = {site: checks.Witness(world) for site in self._sites}
        hosts = [host for site in self._sites for host in site.hosts]
        self._troubles = {
            site: Faults(site, [each for each in hosts if each not in site.hosts], self._fabric)
            for site in self._sites
        }
        for site, witness in self._witnesses.items():
            site.watch = witness.watch

    def run(self) -> None:
        self._open()
        self._make_trouble()
        standing, may_lose = self._sites, False
        if len(standing) > 1 and self._chance.random() < 0.7:
            standing, may_lose = standing[1:], self._move_to_second_site()
        try:
            self._await(lambda: all(map(checks.is_whole, standing)), "the exchange did not recover")
        finally:
            for failure in self._witnesses[standing[0]].forks(standing[0]):
                self._world.fail(failure)
        for site in standing:
            site.is_fed = False
            self._troubles[site].point_at_archive()
        self._await_all([each.finish() for each in self.members], "requests went unanswered")
        self._await(lambda: checks.is_quiet(standing[0]), "an auction or a route did not end")
        quitter = self.members[-1].mpid
        self._await(
            lambda: not self._open_orders(standing[0], quitter), "a lost session's order stayed"
        )
        self._audit(standing[0], may_lose)
        self._await(lambda: checks.are_level(standing), "the copies did not come level")
        for failure in checks.differences(standing, self._world):
            self._world.fail(failure)

    def close(self) -> None:
        for site in self._sites:
            site.destroy()
        for member in self.members:
            member.process.kill()

    def _specs(self, folder: Path) -> list[ClusterSpec]:
        chance = self._chance
        has_dr, no_files = chance.random() < 0.3, ServerTls(folder, folder, folder)
        first = ClusterSpec(
            folder / "first" / "a",
            folder,
            shards=chance.choice((1, 2)),
            gateways=(GatewayOptions(),) * chance.choice((1, 2)),
            segment_bytes=chance.choice((3_000, 10_000, 1 << 20)),
            risk_partitions=chance.choice((1, 1, 1, 2)),
            standby_data=folder / "first" / "b" if chance.random() < 0.9 else None,
            failover_ticks=chance.randint(3, 6),
            dr=SiteOptions("", "", no_files, chance.random() < 0.5) if has_dr else None,
        )
        self._world.note(
            f"{', '.join(first.part_names)}; segments of {first.segment_bytes} bytes"
            + ("; a synchronous second site" if first.dr and first.dr.synchronous else "")
        )
        if not has_dr:
            return [first]
        second = {"data": folder / "second" / "a", "standby_data": None}
        return [first, dataclasses.replace(first, gateways=first.gateways[:1], **second)]  # type: ignore[arg-type]

    def _open(self) -> None:
        first = self._sites[0]
        for site in self._sites[1:]:
            write_site(site.spec.data, m.Site(role=SITE_ROLE_FOLLOWER))
        for site in self._sites:
            for name in site.spec.part_names:
                if site is not first or name not in site.spec.gateway_names:
                    site.start(name)
        entries = cast.set_up(first.spec.shards, first.spec.risk_partitions)
        self._await_all([first.ask(m.AskConfigure(entries), m.ApplyResponse)], "it did not start")
        for name in first.spec.gateway_names:
            first.start(name)
        ports = [port for site in self._sites for port in site.gateway_ports]
        for mpid in cast.MPIDS:
            self.members.append(cast.Member(mpid, ports, first.spec.source_names, self._fabric))

    def _make_trouble(self) -> None:
        world, chance, sites = self._world, self._chance, self._sites
        makers = list(self._troubles.values())
        if len(sites) > 1 or chance.random() < 0.8:
            self._await(lambda: all(map(checks.is_whole, sites)), "it did not start")
            world.run(chance.random() * 0.6)
            if sites[0].spec.standby and chance.random() < 0.3:
                self.faults += 1
                makers[0].lose_disk()
        for _ in range(chance.randint(1, 8)):
            world.run(chance.random() * chance.choice((0.005, 0.3, 1.0)))
            self.faults += 1
            chance.choice((makers[0], makers[0], makers[-1])).strike()
        world.run(max(0.2, *(each.over_at - world.now + 0.01 for each in makers)))
        for each in makers:
            each.mend()
        world.note("the faults stop")

    def _move_to_second_site(self) -> bool:
        """Returns whether the promotion has said that acknowledged events may be lost."""
        world, (first, second) = self._world, self._sites
        self.faults += 1
        if is_destroyed := self._chance.random() < 0.7:
            self._fabric.jams += [(a, b) for a in first.hosts for b in second.hosts]
            world.run(self._chance.random())
            world.note("the first site is destroyed")
            first.destroy()
        deadline = world.now + _PATIENCE_SECONDS
        while world.now < deadline:
            asking = second.ask(m.AskPromote(not is_destroyed), m.Promotion)
            self._await_all([asking], "the promotion did not end")
            if promotion := asking.result():
                first.destroy()
                return not (promotion.drained or promotion.synchronous)
            world.run(0.2)
        raise StuckError("the second site was not promoted")

    def _audit(self, site: Site, may_lose: bool) -> None:
        readers = [each.process.create_task(each.history()) for each in self.members]
        self._await_all(readers, "the reports could not be read again")
        findings, admitted = Findings(), list[Report]()
        for member, reader in zip(self.members, readers, strict=True):
            open_orders = self._open_orders(site, member.mpid)
            found = member.ledger.audit(reader.result(), open_orders)
            admitted += member.admitted
            if member.mpid == cast.QUITTER:  # It was not there to be told.
                found.missed, found.lost = [], [] if may_lose else found.lost
            if member.mpid == cast.MAKER:  # Its quotes go whenever one of its sessions is lost.
                found.missed = []
            if member.mpid == cast.CAPPED:
                self._check_cap(open_orders, site)
            if not may_lose:  # What a lost site has routed is for the operator to reconcile.
                found.misrouted += misrouted(reader.result(), self._broker)
            findings.add(found)
        for fault in findings.faults(admitted, may_lose):
            self._world.fail(fault)

    def _check_cap(self, open_orders: list[Order], site: Site) -> None:
        """A risk actor that has started without a shard can only keep to it on each one."""
        is_each = site.spec.shards > 1 and any(w.was_risk_blind for w in self._witnesses.values())
        counts = Counter(each.symbol if is_each else "" for each in open_orders)
        if max(counts.values(), default=0) > cast.OPEN_ORDER_CAP:
            self._world.fail(f"risk limit passed: {len(open_orders)} orders are open")

    def _open_orders(self, site: Site, mpid: str) -> list[Order]:
        lists = (list_orders(each, mpid, m.OrdersQuery()) for each in checks.markets(site))
        return [order_of(order) for each in lists for order in each.orders]

    def _await(self, holds: Callable[[], bool], otherwise: str) -> None:
        if not self._world.run_until(holds, _PATIENCE_SECONDS):
            raise StuckError(otherwise)

    def _await_all(self, tasks: "list[asyncio.Task[Any]]", otherwise: str) -> None:
        self._await(lambda: all(each.done() for each in tasks), otherwise)
        for error in filter(None, (each.exception() for each in tasks)):
            raise StuckError(f"{otherwise}: {error!r}")


class _Narrator(logging.Handler):
    """An error that the code did not expect is a failure, even if it recovers from it."""

    def __init__(self, world: World, folder: str) -> None:
        super().__init__()
        self._world, self._folder = world, folder

    def emit(self, record: logging.LogRecord) -> None:
        text = f"{self._world.running}: {record.getMessage().replace(self._folder, '')}"
        is_unexpected = record.exc_info and "NOBODY" not in text
        (self._world.fail if is_unexpected or "diverged" in text else self._world.note)(text)


@contextlib.contextmanager
def _logs_to(world: World, folder: str) -> Iterator[None]:
    logger, narrator = logging.getLogger("beryl"), _Narrator(world, folder)
    level = logger.level
    logger.addHandler(narrator)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(narrator)
        logger.setLevel(level)
