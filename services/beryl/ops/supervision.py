"""Watches a running site, and says what changes in it."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from beryl.cluster.site_file import FENCED
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster

_CHECK_SECONDS = 0.5
# A fenced site stays up this long, for the other to take its last records.
FENCED_SECONDS = 20
_SILENT_ROLES = e.COPY_ROLE_DOWN, e.COPY_ROLE_WAITING, e.COPY_ROLE_FAILED
_NEW_ROLES = {
    e.COPY_ROLE_PRIMARY: "is the primary",
    e.COPY_ROLE_STANDBY: "is the standby, in sync",
    e.COPY_ROLE_FOLLOWER: "has caught up with the other site",
}


class Bulletin:
    """Turns one status after another into lines for the operator."""

    def __init__(self, logs: Path | None) -> None:
        self._logs = logs
        self._last: dict[str, m.PartStatus] = {}
        self._alarms: set[str] = set()

    def news(self, status: m.SiteStatus, faults: Iterable[str] = ()) -> Iterator[str]:
        for part in status.parts:
            if part.role in _SILENT_ROLES:
                continue
            last, self._last[part.name] = self._last.get(part.name), part
            if last is not None and last.pid != part.pid:
                log = "its log" if self._logs is None else self._logs / f"{part.name}.log"
                yield f"{part.name} has stopped and is running again; see {log}"
            is_moved = last is not None and (last.role, last.epoch) != (part.role, part.epoch)
            if is_moved and part.role in _NEW_ROLES:
                yield f"{part.name} {_NEW_ROLES[part.role]}"
        alarms = [f"{part.name}: {each}" for part in status.parts for each in part.alarms]
        alarms += filter(None, [status.fault, status.deadlock, *faults])
        yield from (f"ALARM {each}" for each in alarms if each not in self._alarms)
        self._alarms = set(alarms)


def supervise(
    cluster: "Cluster",
    stop: threading.Event,
    bulletin: Bulletin,
    say: Callable[[str], None],
    until: Callable[[], bool] = lambda: False,
) -> None:
    """Ray restarts a part that dies, and one that fails keeps trying. A fence ends the run."""
    last_moment = 0.0
    while not (until() or stop.wait(_CHECK_SECONDS)):
        if (status := cluster.status()) is None or status.site is None:
            continue
        for line in bulletin.news(status, cluster.revive()):
            say(line)
        if not stop.is_set():
            cluster.grow(status.site.shards)
        if status.site.role == e.SITE_ROLE_FENCED:
            last_moment = last_moment or time.monotonic() + FENCED_SECONDS
            other = status.other and status.other.site
            if time.monotonic() > last_moment or (other and other.role == e.SITE_ROLE_PRIMARY):
                raise BerylError(FENCED)
