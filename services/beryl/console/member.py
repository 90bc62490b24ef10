"""A member's latest reports, whichever session they were for."""

import asyncio
import contextlib
from collections import deque

from beryl.console.views import View
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.reader import Audience, Reader
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.vocabulary.records import Report
from beryl.vocabulary.views import reports_of
from beryl.wire import decode

_KEPT = 200
# It starts this many of a source's events back, or from now where those are no longer kept.
_LOOK_BACK = 100_000


class MemberView(View):
    def __init__(self, backend: Backend, mpid: str) -> None:
        self._backend, self._mpid = backend, mpid
        self._fills: dict[str, deque[m.Report]] = {}
        self._notices: dict[str, deque[m.Report]] = {}
        super().__init__()

    async def follow(self) -> None:
        backend = self._backend
        audience, shards = Audience(backend, self.outlet, lambda: None), len(backend.shards)
        with contextlib.ExitStack() as stack:
            for source in (*backend.shards, *backend.risk):
                head = await ask_if_up(source, m.AskHead(), m.Head) or m.Head()
                reader = stack.enter_context(contextlib.closing(Reader(audience, source)))
                reader.open(self._mpid, "", max(head.sequence - _LOOK_BACK, head.oldest))
            while len(backend.shards) == shards:
                await asyncio.sleep(1)

    async def take(self, data: bytes) -> None:
        for batch in decode(m.SessionResponse, data).batches:
            for report in batch.reports:
                if isinstance(report, m.OrderReport) and report.trade_id:
                    self._fills.setdefault(batch.source, deque(maxlen=_KEPT)).append(report)
                elif isinstance(report, m.Notice) or _is_rejection(report):
                    self._notices.setdefault(batch.source, deque(maxlen=_KEPT)).append(report)

    def fills(self) -> list[Report]:
        return _latest(self._fills)

    def notices(self) -> list[Report]:
        return _latest(self._notices)


def _is_rejection(report: m.Report) -> bool:
    return isinstance(report, m.OrderReport) and report.kind == e.REPORT_KIND_REJECTED


def _latest(kept: dict[str, deque[m.Report]]) -> list[Report]:
    found = [(source, each) for source, reports in kept.items() for each in reports]
    found.sort(key=lambda pair: (pair[1].stamp, pair[1].sequence), reverse=True)
    return [report for pair in found[:_KEPT] for report in reports_of(*pair)]
