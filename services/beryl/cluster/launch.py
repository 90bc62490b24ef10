"""Runs an exchange for the length of a `with` block."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from beryl.cluster.ray_runtime import ray_session
from beryl.cluster.spec import ClusterSpec
from beryl.journal.folder import FolderLock
from beryl.model import messages as m

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster


@contextlib.contextmanager
def launch(
    spec: ClusterSpec, entries: list[m.ConfiguredChange], ray_address: str = ""
) -> Iterator["Cluster"]:
    """What can be refused without Ray is refused before Ray's slow start."""
    lock = FolderLock(spec.data)
    try:
        for options in spec.gateways:
            options.check()
        with ray_session(ray_address, workers=len(spec.source_names) + len(spec.gateways)):
            from beryl.cluster.cluster import Cluster

            with Cluster(spec, entries) as cluster:
                yield cluster
    finally:
        lock.release()
