"""Runs an exchange for the length of a `with` block."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from beryl.cluster.ray_runtime import ray_session
from beryl.cluster.site_roles import as_primary
from beryl.cluster.spec import NODE_A, NODE_B, ClusterSpec
from beryl.journal.folder import FolderLock
from beryl.model import messages as m

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster


@contextlib.contextmanager
def launch(
    spec: ClusterSpec,
    entries: list[m.ConfiguredChange],
    ray_address: str = "",
    ray_node: str = "",
    take_role: Callable[[ClusterSpec], None] = as_primary,
) -> Iterator["Cluster"]:
    """What can be refused without Ray is refused before Ray's slow start."""
    lock = FolderLock(spec.data)
    try:
        for options in spec.gateways:
            options.check()
        if spec.dr is not None:
            spec.dr.check()
        take_role(spec)
        workers = sum(not spec.node_of(name) for name in spec.part_names)
        marks = (NODE_A, NODE_B) if spec.standby else ()
        with ray_session(ray_address, workers, marks, ray_node):
            from beryl.cluster.cluster import Cluster

            with Cluster(spec, entries) as cluster:
                yield cluster
    finally:
        lock.release()
