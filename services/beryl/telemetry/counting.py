"""Takes counts from the hot path to the metrics, a batch at a time."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.tally import Tally
from beryl.telemetry import collectors, metrics

_PROTECTIONS = {
    kind: word for kind, word in e.NOTICE_KIND_WORDS.items() if kind < e.NOTICE_KIND_SETTING
}


class Requests:
    """`kind` is that of the part that handles them."""

    def __init__(self, kind: str) -> None:
        words = e.LANE_WORDS.items()
        self._lanes = {lane: metrics.REQUESTS.labels(kind, word) for lane, word in words}

    def add(self, batch: m.Requests) -> None:
        if collectors.is_on:
            self._lanes[batch.lane].value += len(batch.requests)


class Outcomes:
    """Each label starts at zero, so that the first increase shows."""

    def __init__(self, source: str = "") -> None:
        self._trades = metrics.TRADES.labels(source) if source else None
        self._reasons = {k: metrics.REJECTIONS.labels(word) for k, word in e.REASON_WORDS.items()}
        self._triggers = {k: metrics.RISK_TRIGGERS.labels(w) for k, w in _PROTECTIONS.items()}

    def add(self, events: list[m.Event]) -> None:
        if not collectors.is_on:
            return
        tally = Tally()
        tally.add(events)
        if tally.trades and self._trades is not None:
            self._trades.value += tally.trades
        for reason, count in tally.rejections.items():
            self._reasons[reason].value += count
        for kind, count in tally.notices.items():
            if kind in self._triggers:
                self._triggers[kind].value += count
