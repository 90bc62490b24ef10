"""Every metric of a part. No label holds a member's name or text, so their number is bounded."""

from prometheus_client import CollectorRegistry, Gauge, ProcessCollector

from beryl.telemetry.collectors import Counters, Histograms

REGISTRY = CollectorRegistry()
ProcessCollector(namespace="beryl", registry=REGISTRY)


def _counter(name: str, text: str, *labels: str) -> Counters:
    REGISTRY.register(made := Counters(f"beryl_{name}", text, *labels))
    return made


def _gauge(name: str, text: str, *labels: str) -> Gauge:
    return Gauge(name, text, labels, "beryl", registry=REGISTRY)


def _histogram(name: str, text: str, label: str) -> Histograms:
    REGISTRY.register(made := Histograms(f"beryl_{name}", text, label))
    return made


REQUESTS = _counter("requests", "Requests that a part has handled. A bulk is one.", "kind", "lane")
TRADES = _counter("trades", "Trades that a shard has made.", "source")
REJECTIONS = _counter("rejections", "Requests and quote sides that were rejected.", "reason")
RISK_TRIGGERS = _counter("risk_triggers", "Notices of a protection to a member.", "protection")
STAGE = _histogram("stage_seconds", "The time that a batch spends in a stage.", "stage")
FSYNC = _histogram("fsync_seconds", "The time of a journal's sync.", "source")
QUEUE_DEPTH = _gauge("queue_depth", "What is waiting.", "queue")
SESSIONS = _gauge("sessions", "Streams that are open on a gateway.", "protocol")
EPOCH = _gauge("epoch", "The epoch in which a copy leads or follows.", "source")
PRIMARY = _gauge("primary", "Whether a copy is its source's primary.", "source")
STANDBY = _gauge("standby_in_sync", "Whether a copy could take over.", "source")
RECORDS = _gauge("journal_records", "The length of a copy's journal.", "source")
REPLICATION_LAG = _gauge("replication_lag_records", "What a standby lacks.", "source")
DR_BACKLOG = _gauge("dr_backlog_records", "What the other site has yet to confirm.", "source")
DR_LAG = _gauge("dr_lag_seconds", "The age of a follower site's copy.", "source")
ALARMS = _gauge("alarms", "The alarms of a part, by the runbook for them.", "kind")
SITE_ROLE = _gauge("site_role", "The role of the part's site.", "role")
