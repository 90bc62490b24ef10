"""The drills, each with its target."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from beryl.model.errors import unknown
from beryl.model.sources import COORDINATOR, gateway_name
from beryl.ops.drills import disasters, faults
from beryl.ops.drills.exercise import Exercise
from beryl.ops.drills.faults import OTHER_SHARD, RISK, SHARD
from beryl.ops.drills.stage import Layout


class Drill(NamedTuple):
    what: str
    inject: Callable[[Exercise], None]
    # The seconds within which orders must be accepted again, if there is such a target.
    target: float | None = None
    # The shards that the fault does not hit, and that must keep trading.
    spared: tuple[str, ...] = ()
    layout: Layout = Layout()
    # Whether acknowledged events are to be lost, and reported.
    loses: bool = False


_OTHER, _BOTH = (OTHER_SHARD,), (SHARD, OTHER_SHARD)
_CONFINED, _SYNCHRONOUS = Layout(is_confined=True), Layout("synchronous")

DRILLS = {
    "kill-shard": Drill(
        "Kills a shard's primary.", partial(faults.kill_copy, SHARD, "primary"), 1, _OTHER
    ),
    "kill-risk": Drill(
        "Kills the risk actor's primary.", partial(faults.kill_copy, RISK, "primary"), 1
    ),
    "kill-gateway": Drill(
        "Kills the gateway that the members use.", partial(faults.kill_part, gateway_name(0)), 1
    ),
    "kill-standby": Drill(
        "Kills a shard's standby.", partial(faults.kill_copy, SHARD, "standby"), 1, _OTHER
    ),
    "freeze-shard": Drill(
        "Stops a shard's primary, and wakes it once it is replaced.", faults.freeze_shard, 3, _OTHER
    ),
    "kill-node": Drill("Kills a Ray node, and starts it again.", faults.kill_node, 3),
    "kill-coordinator": Drill(
        "Kills the coordinator.", partial(faults.kill_part, COORDINATOR), None, _BOTH
    ),
    "kill-head": Drill(
        "Kills Ray's head, and then a shard's primary.", faults.kill_head, None, _OTHER
    ),
    "lose-disk": Drill(
        "Kills both copies of a shard, and erases the primary's disk.",
        faults.lose_disk,
        None,
        _OTHER,
    ),
    "full-disk": Drill("Fills the disk of a shard's primary.", faults.full_disk, layout=_CONFINED),
    "partition": Drill(
        "Pulls the cable of a node in a network namespace.", faults.partition, 3, layout=_CONFINED
    ),
    "rolling-restart": Drill("Restarts every part in turn.", faults.rolling_restart),
    "move-class": Drill(
        "Moves a class out and back, and kills the shard that it leaves.", faults.move_class, 3
    ),
    "site-loss": Drill(
        "Kills a site, and promotes its synchronous follower.",
        disasters.site_loss,
        30,
        (),
        _SYNCHRONOUS,
    ),
    "site-loss-async": Drill(
        "The same with a follower that lags. The loss must be reported exactly.",
        disasters.site_loss_async,
        30,
        layout=Layout("asynchronous"),
        loses=True,
    ),
    "failback": Drill(
        "After site-loss, rejoins the old site and promotes it.",
        disasters.failback,
        30,
        (),
        _SYNCHRONOUS,
    ),
}


def drill_names(given: list[str]) -> list[str]:
    names = [name.strip().lower() for name in given]
    for name in names:
        if name not in DRILLS:
            raise unknown("drill", name, DRILLS)
    return names
