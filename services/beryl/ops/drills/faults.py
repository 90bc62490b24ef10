"""The faults that strike within one site. Each returns once the site is whole again."""

import asyncio
import contextlib
import resource
import shutil
import threading
import time
from collections.abc import Iterator

from beryl.cluster.processes import kill_all
from beryl.model.sources import second_copy
from beryl.ops.drills.confinement import keep_full
from beryl.ops.drills.exercise import Exercise
from beryl.ops.drills.site import HEAD, Site
from beryl.ops.drills.timeline import until
from beryl.ops.drills.witness import is_acknowledged_by_deposed
from beryl.ops.rolling import restart_in_turn

SHARD, OTHER_SHARD, RISK = "shard-0", "shard-1", "risk-0"
# Well short of the time after which a primary gives its standby up.
_STALL_SECONDS = 0.2
_OUTAGE_SECONDS = 3.0
# About half of the time that a move takes.
_MOVE_SECONDS = 0.01


def kill_part(name: str, drill: Exercise) -> None:
    site = drill.stage.first
    process = site.process_of(name)
    drill.strike(f"{name} is killed")
    process.kill()
    site.until_whole(process.pid)


def kill_copy(source: str, role: str, drill: Exercise) -> None:
    kill_part(drill.stage.first.copy_of(source, role), drill)


def freeze_shard(drill: Exercise) -> None:
    site = drill.stage.first
    name = site.copy_of(SHARD, "primary")
    process = site.process_of(name)

    def freeze() -> None:
        drill.strike(f"{name} is frozen, with an order waiting on a link that will not move")
        process.suspend()

    def wake() -> None:
        try:
            time.sleep(_STALL_SECONDS)  # What it had sent arrives.
            drill.trade_for(1)
        finally:
            drill.note(f"{name} is woken")
            process.resume()

    symbol = drill.load.symbols[SHARD]
    if asyncio.run(is_acknowledged_by_deposed(site.spec, SHARD, symbol, freeze, wake)):
        drill.faults.append("two primaries: the woken one has acknowledged an order")
        return
    drill.note(f"{name} has not acknowledged the order")
    site.until_whole()


def kill_node(drill: Exercise) -> None:
    site = drill.stage.first
    name = site.copy_of(SHARD, "primary")
    node, pid = site.spec.node_of(name), site.process_of(name).pid
    drill.strike(f"the node {node} is killed")
    site.nodes[node].kill()
    drill.trade_for(1)
    _start_again(node, drill)
    site.until_whole(pid)


def kill_head(drill: Exercise) -> None:
    site = drill.stage.first
    name = site.copy_of(SHARD, "primary")
    process = site.process_of(name)
    drill.strike("Ray's head is killed")
    site.nodes[HEAD].kill()
    drill.trade_for(_OUTAGE_SECONDS)
    drill.strike(f"{name} is killed while there is no head")
    process.kill()
    drill.trade_for(1)
    _start_again(HEAD, drill)
    site.until_whole(process.pid)


def lose_disk(drill: Exercise) -> None:
    """The standby dies too, so that it keeps only what it had made durable."""
    site = drill.stage.first
    name, other = (site.copy_of(SHARD, role) for role in ("primary", "standby"))
    primary, standby = site.process_of(name), site.process_of(other)
    drill.strike(f"{other} stalls")
    standby.suspend()
    time.sleep(_STALL_SECONDS)
    primary.suspend()
    shutil.rmtree(site.spec.folder_of(name))
    kill_all([primary, standby])
    drill.strike(f"both copies of {SHARD} are killed, and the disk of {name} is erased")
    site.until_whole(primary.pid)


def partition(drill: Exercise) -> None:
    site = drill.stage.first
    assert site.far is not None
    _lead_from(SHARD, SHARD, drill)
    drill.strike(f"the node {site.spec.node_of(SHARD)} is cut off")
    with site.far.cut():
        time.sleep(_STALL_SECONDS)
        drill.trade_for(1)
    drill.note("The cable is back")
    site.until_whole()


def full_disk(drill: Exercise) -> None:
    site, name = drill.stage.first, second_copy(OTHER_SHARD)
    _lead_from(OTHER_SHARD, name, drill)
    drill.strike(f"the disk of {name} fills up")
    with _filled(site, name):
        until(lambda: site.parts()[name]["role"] == "failed", f"{name} to stand down")
        drill.trade_for(1)
    drill.note("There is room on the disk again")
    site.until_whole()


def rolling_restart(drill: Exercise) -> None:
    drill.strike("every part is restarted in turn")
    restart_in_turn(drill.stage.admin, [], drill.note)


def move_class(drill: Exercise) -> None:
    """Out and back. The primary of the shard that it leaves dies in each move."""
    site, admin, underlying = drill.stage.first, drill.stage.admin, drill.load.underlyings[0]
    for source, target in ((SHARD, 1), (OTHER_SHARD, 0)):
        name = site.copy_of(source, "primary")
        process = site.process_of(name)
        drill.strike(f"{underlying} is moved off {source}, and {name} is killed meanwhile")
        killing = threading.Timer(_MOVE_SECONDS, process.kill)
        killing.start()
        admin.move_class(underlying, target)
        drill.note(f"{underlying} has arrived on shard-{target}")
        killing.join()
        site.until_whole(process.pid)


def _lead_from(source: str, name: str, drill: Exercise) -> None:
    """An earlier drill may have moved it."""
    site = drill.stage.first
    if site.copy_of(source, "primary") != name:
        drill.stage.admin.switch_over(source)
        site.until_whole()


def _start_again(node: str, drill: Exercise) -> None:
    drill.note(f"The node {node} is started again")
    drill.stage.first.nodes[node].start()
    drill.stage.first.nodes[node].until_up()


@contextlib.contextmanager
def _filled(site: Site, name: str) -> Iterator[None]:
    """With no disk of the drill's own, a limit on the size of files makes the writes fail."""
    if site.far is None:
        process = site.process_of(name)
        soft, hard = process.rlimit(resource.RLIMIT_FSIZE)
        process.rlimit(resource.RLIMIT_FSIZE, (1, hard))
        yield
        process.rlimit(resource.RLIMIT_FSIZE, (soft, hard))
        return
    with keep_full(site.spec.folder_of(name).parent):
        yield
