"""The exchange on which drills are run."""

import contextlib
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from beryl.client import Client
from beryl.client.folder import read_token
from beryl.config.creating import create_exchange
from beryl.config.deriving import set_keys
from beryl.links.listener import LOOPBACK
from beryl.listings.generating import generate_chain
from beryl.ops.broker import SimulatedBroker, fickle_broker, serving
from beryl.ops.drills.agent import BROKER_SECONDS
from beryl.ops.drills.background import Background
from beryl.ops.drills.confinement import NEAR_HOST, FarNetwork, is_confined, small_disk
from beryl.ops.drills.site import Site
from beryl.ops.drills.timeline import PATIENCE_SECONDS, Timeline
from beryl.ops.local import spare_ports
from beryl.ops.second_site import add_site
from beryl.vocabulary.desks import Operator

SHARDS = 2
_SMALL_DISK_MIB = 128


class Layout(NamedTuple):
    # Empty, or how a second site follows: "synchronous" or "asynchronous".
    second_site: str = ""
    # In namespaces, one node is on a cable that can be pulled, and the other has a small disk.
    is_confined: bool = False


@dataclass
class Stage:
    first: Site
    second: Site | None
    admin: Operator
    timeline: Timeline
    broker: SimulatedBroker
    background: Background

    @property
    def sites(self) -> list[Site]:
        return [self.first, *filter(None, [self.second])]


@contextlib.contextmanager
def staged(layout: Layout, root: Path, timeline: Timeline) -> Iterator[Stage]:
    folder, ports = root / "first", spare_ports(4)
    create_exchange(folder, generate_chain(), SHARDS, ports[0], standby=True)
    set_keys(folder, "cluster", segment_mib=1)  # Snapshots and rotations then come during a drill.
    with contextlib.ExitStack() as stack:
        far = second = None
        if layout.is_confined and is_confined():
            far = stack.enter_context(contextlib.closing(FarNetwork()))
            stack.enter_context(small_disk(folder / "data-b", _SMALL_DISK_MIB))
        broker = fickle_broker(random.Random(1), BROKER_SECONDS)
        background = stack.enter_context(contextlib.closing(Background()))
        server = serving(broker, 0, NEAR_HOST if far else LOOPBACK)
        set_keys(folder, "broker", address=background.enter(server, "the broker to start"))
        if layout.second_site:
            own, other = (f"127.0.0.1:{port}" for port in ports[2:])
            is_synchronous = layout.second_site == "synchronous"
            add_site(folder, root / "second", own, other, ports[1], is_synchronous)
            set_keys(root / "second", "cluster", standby=False, gateways=1)
            second = Site(root / "second", timeline)
            stack.callback(second.destroy)
            second.start("dr", "follow")
        first = Site(folder, timeline, far)
        stack.callback(first.destroy)
        first.start("up", *(["--insecure"] if far else []))  # The broker is across the cable.
        first.until_started()
        first.until_whole()
        if second is not None:
            second.until_started()
            second.until_following()
        addresses = [*first.addresses, *(second.addresses if second else ())]
        operator = Client(addresses, read_token(folder, "operator"), patience=PATIENCE_SECONDS)
        admin = stack.enter_context(operator).admin
        admin.set_setting("loss-of-communication", "10s")  # The load shares the host's cores.
        yield Stage(first, second, admin, timeline, broker, background)
