"""What a part says of itself when it is scraped or probed."""

import time
from typing import NamedTuple

import psutil
from prometheus_client import Metric

from beryl.journal.disk import Disk
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.telemetry import metrics

# The kind of an alarm, by words that it has.
_ALARMS = {
    "no-standby": "no standby in sync",
    "disk": "cannot use",
    "quarantine": "is quarantined",
    "diverged": "the primary's state",
    "broker": "the broker has not answered",
    "risk-blind": "has started without",
    "other-site": "until the other site is back",
    "move": "is waiting for",
    "udp": "cannot send",
}
_SETTLED = e.COPY_ROLE_PRIMARY, e.COPY_ROLE_STANDBY, e.COPY_ROLE_FOLLOWER, e.COPY_ROLE_BRIDGE


class Reading(NamedTuple):
    """The default is that of a part that does not answer."""

    is_up: bool = False
    # A gateway can trade, or a copy serves or could at once.
    is_fit: bool = False
    site_role: int = 0
    metrics: tuple[Metric, ...] = ()


class TimedDisk(Disk):
    def __init__(self, source: str) -> None:
        self._times = metrics.FSYNC.labels(source)

    def sync(self, descriptor: int, metadata: bool = True) -> None:
        start = time.perf_counter()
        super().sync(descriptor, metadata)
        if not metadata:
            self._times.since(start)


def weigh(status: m.PartStatus) -> None:
    status.cpu, status.memory = time.process_time_ns(), psutil.Process().memory_info().rss
    if status.role == e.COPY_ROLE_GATEWAY:
        status.requests = metrics.REQUESTS.total()
        status.latencies = metrics.STAGE.labels("gateway").within()


def reading_of(status: m.PartStatus, site_role: int, is_serving: bool) -> Reading:
    for role, word in e.SITE_ROLE_WORDS.items():
        metrics.SITE_ROLE.labels(word).set(role == site_role)
    kinds = [
        next((kind for kind, words in _ALARMS.items() if words in alarm), "other")
        for alarm in status.alarms
    ]
    for kind in (*_ALARMS, "other"):
        metrics.ALARMS.labels(kind).set(kinds.count(kind))
    if status.source:
        _note_copy(status, site_role == e.SITE_ROLE_FOLLOWER)
    must_serve = status.role in (e.COPY_ROLE_PRIMARY, e.COPY_ROLE_GATEWAY)
    is_fit = is_serving if must_serve else status.role in _SETTLED
    is_fit = is_fit and site_role != e.SITE_ROLE_FENCED
    return Reading(True, is_fit, site_role, tuple(metrics.REGISTRY.collect()))


def _note_copy(status: m.PartStatus, is_remote: bool) -> None:
    for gauge, value in (
        (metrics.EPOCH, status.epoch),
        (metrics.PRIMARY, status.role == e.COPY_ROLE_PRIMARY),
        (metrics.STANDBY, status.role == e.COPY_ROLE_STANDBY),
        (metrics.RECORDS, status.records),
        (metrics.REPLICATION_LAG, 0 if is_remote else status.behind),
        (metrics.DR_BACKLOG, status.remote_behind or 0),
        (metrics.DR_LAG, status.lag / SECOND if is_remote else 0),
    ):
        gauge.labels(status.source).set(float(value))
