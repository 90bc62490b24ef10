"""Runs the exchange that a folder's config describes, until it is told to stop."""

import asyncio
import contextlib
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import uvloop

from beryl.client import AsyncClient
from beryl.client.folder import Endpoints
from beryl.cluster.launch import launch
from beryl.cluster.site_roles import as_follower
from beryl.cluster.spec import ClusterSpec
from beryl.config.entries import config_entries
from beryl.config.reading import CONFIG_FILE
from beryl.config.schema import Config
from beryl.listings.chain import Chain
from beryl.model.errors import InputError
from beryl.ops.local import Guests, announced, console_of, monitor_of, spec_of
from beryl.ops.participants import Simulation, add_participants
from beryl.ops.supervision import Bulletin, supervise

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster


def serve(
    folder: Path,
    config: Config,
    chain: Chain | None,
    *,
    insecure: bool,
    simulate: bool,
    take_role: Callable[[ClusterSpec], None],
    stop: threading.Event,
    on_ready: Callable[[Endpoints, bool], None],
    say: Callable[[str], None],
) -> None:
    """`on_ready` learns where the exchange listens, and whether it serves yet."""
    guests = Guests()
    if simulate:
        if chain is None or config.gateway.tls is not None:
            raise InputError("--simulate needs a config that has a chain and no TLS")
        add_participants(guests)
    try:
        entries = config_entries(guests.added_to(config), chain)
    except InputError as error:
        raise InputError(f"{folder / CONFIG_FILE}: {error}") from None
    spec = spec_of(config, folder, insecure)
    ray = config.cluster.ray_address, config.cluster.ray_temp_dir
    with contextlib.ExitStack() as stack:
        cluster = stack.enter_context(launch(spec, entries, *ray, take_role))
        monitor = monitor_of(config)
        monitor.survey = cluster.survey
        stack.enter_context(monitor.serving())
        console = stack.enter_context(console_of(config, cluster.spec))
        endpoints = stack.enter_context(announced(folder, cluster.spec, monitor.url, console))
        watch = partial(supervise, cluster, stop, Bulletin(spec.logs), say)
        if take_role is as_follower:
            on_ready(endpoints, False)
            watch(cluster.is_serving)
        if not stop.is_set():
            on_ready(endpoints, True)
        if simulate and chain is not None:
            uvloop.run(_simulate(cluster, guests, chain, watch))
        else:
            watch()


async def _simulate(
    cluster: "Cluster", guests: Guests, chain: Chain, watch: Callable[[], None]
) -> None:
    simulation = Simulation(chain)
    async with simulation.running(lambda port: AsyncClient(cluster.addresses, guests.tokens[port])):
        await asyncio.to_thread(watch)
