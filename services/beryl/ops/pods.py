"""Runs one part of a site as a Kubernetes pod: its Ray node, its actor and its probes."""

import asyncio
import contextlib
import dataclasses
import hashlib
import logging
import os
import socket
import threading
import time
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from beryl.cluster.control import ask_site
from beryl.cluster.pod_node import PodNode, variable
from beryl.cluster.ray_runtime import ray_session
from beryl.cluster.site_file import read_site
from beryl.cluster.site_roles import as_lone_primary, as_stored
from beryl.cluster.spec import ClusterSpec
from beryl.config.entries import config_entries
from beryl.config.reading import read_config
from beryl.config.schema import Config
from beryl.listings.reading import read_chains
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError, unknown
from beryl.model.sources import COORDINATOR, gateway_name
from beryl.ops.local import console_of, monitor_of, spec_of
from beryl.ops.supervision import FENCED_SECONDS, Bulletin
from beryl.telemetry.logs import log_to

if TYPE_CHECKING:
    from beryl.cluster.pod import Pod

HEAD, GATEWAY = "head", "gateway"
_NAMESPACE = "beryl"
_CHECK_SECONDS = 0.5
# A gateway that is told to stop serves this long, while its Service learns that it is not ready.
_DRAIN_SECONDS = 5.0

log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Orders:
    """What the chart says of the site."""

    insecure: bool = False
    follows: bool = False
    without_dr: bool = False


def run_pod(folder: Path, part: str, orders: Orders, stop: threading.Event) -> None:
    # The actor is another process, and writes to this one's output.
    output = Path(f"/proc/{os.getpid()}/fd/1")
    log_to(output, part)
    if part == HEAD:
        with contextlib.closing(PodNode()) as node:
            _watch(stop, node.check)
        return
    config = read_config(folder)
    spec = _spec_of(config, folder, part, orders.insecure)
    entries = _entries(config, folder) if part == COORDINATOR else []
    monitor = monitor_of(config)
    with monitor.serving(), contextlib.closing(PodNode()) as node, contextlib.ExitStack() as stack:
        if not _watch(stop, node.check, node.started.is_set):
            return
        stack.enter_context(ray_session(variable("RAY_ADDRESS")))
        from beryl.cluster.pod import Pod

        if part == COORDINATOR and not _watch(stop, node.check, partial(_take_role, spec, orders)):
            return
        own = gateway_name(zlib.crc32(socket.gethostname().encode())) if part == GATEWAY else part
        pod = stack.enter_context(contextlib.closing(Pod(spec, own, output)))
        monitor.survey = pod.survey
        if part == GATEWAY:
            stack.enter_context(console_of(config, spec))
        if part == COORDINATOR:
            threading.Thread(target=_preside, args=[spec, entries], daemon=True).start()
        rejoins = part == COORDINATOR and orders.follows
        _watch(stop, node.check, partial(_has_been_demoted, pod, rejoins, {}))
        monitor.is_draining = True
        time.sleep(_DRAIN_SECONDS if part == GATEWAY else 0)


def _spec_of(config: Config, folder: Path, part: str, insecure: bool) -> ClusterSpec:
    secret = hashlib.sha256(variable("BERYL_LINK_SECRET").strip().encode()).digest()
    spec = spec_of(config, folder, insecure)
    parts = [*(name for name in spec.part_names if name not in spec.gateway_names), GATEWAY]
    if part not in parts:
        raise unknown("part", part, [*parts, HEAD])
    if part == GATEWAY:
        spec.gateways[0].check()
    return dataclasses.replace(spec, is_in_pods=True, secret=secret, namespace=_NAMESPACE)


def _entries(config: Config, folder: Path) -> list[m.ConfiguredChange]:
    paths = [folder / name for name in config.chains]
    return config_entries(config, read_chains(paths, config.trading_date) if paths else None)


def _watch(
    stop: threading.Event, check: Callable[[], None], until: Callable[[], bool] = lambda: False
) -> bool:
    """Returns False if it has been told to stop."""
    while not (until() or stop.wait(_CHECK_SECONDS)):
        check()
    return not stop.is_set()


def _take_role(spec: ClusterSpec, orders: Orders) -> bool:
    from beryl.cluster.pod import is_trading

    try:
        if orders.without_dr:
            as_lone_primary(spec)
        as_stored(spec, orders.follows, partial(is_trading, spec))
    except UnavailableError as error:
        log.error("%s; if you are sure that it has not taken over, set dr.startAlone", error)
        time.sleep(_DRAIN_SECONDS)
        return False
    return True


def _has_been_demoted(pod: "Pod", rejoins: bool, since: dict[int, float]) -> bool:
    """A part that has served must start afresh to follow, and one that `rejoins` starts that off.

    `since` keeps the time at which each role of the site was first seen.
    """
    pod.check()
    [reading] = pod.survey().values()
    role, now = reading.site_role, time.monotonic()
    if role == e.SITE_ROLE_FOLLOWER:
        return e.SITE_ROLE_PRIMARY in since or e.SITE_ROLE_FENCED in since
    seconds = now - since.setdefault(role, now)
    return rejoins and role == e.SITE_ROLE_FENCED and seconds > FENCED_SECONDS


def _preside(spec: ClusterSpec, entries: list[m.ConfiguredChange]) -> None:
    """Applies the config, and then logs what changes in the site."""
    site, bulletin = read_site(spec.data), Bulletin(None)
    is_configured = site is not None and site.role == e.SITE_ROLE_FENCED
    follows = site is not None and site.role == e.SITE_ROLE_FOLLOWER
    while True:
        time.sleep(_CHECK_SECONDS)
        try:
            status = asyncio.run(ask_site(spec.data, m.AskSite(), m.SiteStatus))
            for line in bulletin.news(status):
                log.info("%s", line)
            leases = [] if status.site is None else status.site.leases
            if not is_configured and (
                follows or any(each.source == COORDINATOR for each in leases)
            ):
                asyncio.run(ask_site(spec.data, m.AskConfigure(entries), m.ApplyResponse))
                is_configured = True
        except UnavailableError:
            continue
        except InputError as error:
            log.critical("ALARM the config cannot be applied: %s", error)
            is_configured = True
