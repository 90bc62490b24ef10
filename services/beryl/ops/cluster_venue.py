"""Runs scenarios through gRPC against a real cluster on a manual clock."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from beryl.client import Client
from beryl.cluster.launch import launch
from beryl.config.entries import config_entries
from beryl.config.schema import ClusterSection, Config, GatewaySection
from beryl.directory.calendar import opening_stamp
from beryl.model import messages as m
from beryl.model.dates import parse_duration
from beryl.ops.local import Guests, scratch_folder, spec_of
from beryl.sandbox.scenarios.venue import SHARDS, START_DATE
from beryl.vocabulary.operating import applying

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster


class ClusterVenue:
    def __init__(self, cluster: "Cluster", operator_token: str) -> None:
        self._cluster = cluster
        self._admin = Client(cluster.addresses, operator_token)
        self.operator = self._admin.admin
        self._members: dict[str, Client] = {}
        self._tokens: dict[str, str] = {}
        self._clock = opening_stamp(START_DATE)
        self.advance("0s")

    def member(self, mpid: str) -> Client:
        if mpid not in self._members:
            name = f"member-{len(self._members)}"
            self._tokens[mpid] = self.operator.add_port(name, "trading,quoting", mpid=mpid)
            self._log_on(mpid, None)
        return self._members[mpid]

    def disconnect(self, mpid: str) -> None:
        """The next session reads the reports of what the end of this one cancelled."""
        client = self.member(mpid)
        cursors = client.cursors
        client.close()
        self._log_on(mpid, cursors)

    def advance(self, duration: str) -> None:
        self._clock += parse_duration(duration)
        self._admin._perform(applying([m.SetClock(self._clock)], None))

    def settle(self) -> None:
        """An effect may pass from a shard to risk and back, so wait until every source is still."""
        before = None
        while True:
            sources = self.operator.status()["sources"]
            sequences = [source["sequence"] for source in sources]
            if sequences == before and not any(source["lagging"] for source in sources):
                break
            before = sequences
        for client in self._members.values():
            client.sync()

    def close(self) -> None:
        for client in (*self._members.values(), self._admin):
            client.close()
        self._cluster.reset()

    def _log_on(self, mpid: str, cursors: dict[str, int] | None) -> None:
        self._members[mpid] = Client(
            self._cluster.addresses, self._tokens[mpid], cursors=cursors, cancel_on_disconnect=True
        )


@contextlib.contextmanager
def cluster_venues() -> Iterator[Callable[[], ClusterVenue]]:
    """Gives a maker of fresh venues, one at a time, on one cluster."""
    guests = Guests()
    guests.add_port("operator", ["operator"])
    cluster, gateway = ClusterSection(shards=SHARDS), GatewaySection(port=0)
    config = guests.added_to(Config(trading_date=START_DATE, cluster=cluster, gateway=gateway))
    with scratch_folder() as folder:
        spec = dataclasses.replace(spec_of(config, folder), manual_clock=True)
        with launch(spec, config_entries(config)) as running:
            yield lambda: ClusterVenue(running, guests.tokens["operator"])
