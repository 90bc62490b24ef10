"""Runs the exchange that a folder's config describes, until it is told to stop."""

import asyncio
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import uvloop

from beryl.client import AsyncClient
from beryl.cluster.launch import launch
from beryl.config.entries import config_entries
from beryl.config.reading import CONFIG_FILE
from beryl.config.schema import Config
from beryl.listings.chain import Chain
from beryl.model.errors import BerylError, InputError
from beryl.ops.local import Guests, announced, spec_of
from beryl.ops.simulation import Simulation, add_participants

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster

_CHECK_SECONDS = 0.5


def serve(
    folder: Path,
    config: Config,
    chain: Chain | None,
    *,
    insecure: bool,
    simulate: bool,
    stop: threading.Event,
    on_ready: Callable[[list[str]], None],
    say: Callable[[str], None],
) -> None:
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
    with (
        launch(spec, entries, config.cluster.ray_address) as cluster,
        announced(folder, cluster.spec),
    ):
        on_ready(cluster.addresses)
        supervise = partial(_supervise, cluster, stop, say)
        if simulate and chain is not None:
            uvloop.run(_simulate(cluster, guests, chain, supervise))
        else:
            supervise()


async def _simulate(
    cluster: "Cluster", guests: Guests, chain: Chain, supervise: Callable[[], None]
) -> None:
    simulation = Simulation(chain)
    async with simulation.running(lambda port: AsyncClient(cluster.addresses, guests.tokens[port])):
        await asyncio.to_thread(supervise)


def _supervise(cluster: "Cluster", stop: threading.Event, say: Callable[[str], None]) -> None:
    """Ray restarts a part that dies. One that cannot start again ends the run, with its reason."""
    while not stop.wait(_CHECK_SECONDS):
        try:
            for name in cluster.check():
                say(f"{name} died and is serving again; see {cluster.spec.logs / name}.log")
        except BerylError:
            if not stop.is_set():
                raise
