"""Remembers a session's latest reports, to tell which of them the loss of a site has undone."""

from collections import deque

from beryl.model import messages as m
from beryl.model.enums import NOTICE_KIND_SITE_FAILOVER
from beryl.model.phrases import instruction_phrase
from beryl.model.sources import SITE
from beryl.vocabulary.records import SiteFailover
from beryl.vocabulary.views import reports_of
from beryl.wire import decode, encode

_BYTES_KEPT = 16 << 20
_INSTRUCTIONS_KEPT = 10_000


class Recollection:
    def __init__(self, session: str) -> None:
        self._session = session
        # Each response with the cursors that came before it.
        self._responses: deque[tuple[dict[str, int], bytes]] = deque()
        self._size = 0
        self._instructions: deque[m.Control] = deque(maxlen=_INSTRUCTIONS_KEPT)

    def keep(self, before: dict[str, int], response: bytes) -> None:
        self._responses.append((dict(before), response))
        self._size += len(response)
        while self._size > _BYTES_KEPT:
            self._size -= len(self._responses.popleft()[1])

    def keep_instruction(self, request: m.Request) -> None:
        if isinstance(request, m.Control):
            self._instructions.append(request)

    def compare(self, known: dict[str, int], welcome: dict[str, int]) -> SiteFailover:
        """Forgets the reports that are lost, because their sequences will be used again."""
        oldest = self._responses[0][0] if self._responses else known
        kept, self._responses, self._size = self._responses, deque(), 0
        lost: list[tuple[str, m.Report]] = []
        for before, data in kept:
            batches = [each for each in decode(m.SessionResponse, data).batches if each.source]
            for batch in batches:
                end = welcome.get(batch.source, 0)
                lost += [(batch.source, each) for each in batch.reports if each.sequence > end]
                batch.reports = [each for each in batch.reports if each.sequence <= end]
            rewound = {source: min(at, welcome.get(source, 0)) for source, at in before.items()}
            self.keep(rewound, encode(m.SessionResponse(batches=batches)))
        numbers = {each.request for _, each in lost if each.session == self._session}
        undone = (each.instruction for each in self._instructions if each.number in numbers)
        return SiteFailover(
            welcome[SITE],
            welcome,
            tuple(report for source, each in lost for report in reports_of(source, each)),
            tuple(instruction_phrase(each) for each in undone if each is not None),
            all(at <= welcome.get(source, at) for source, at in oldest.items()),
        )


def notice_of(failover: SiteFailover, stamp: int) -> m.Notice:
    count = len(failover.lost) + len(failover.lost_instructions)
    loss = f"{'' if failover.complete else 'at least '}{count} acknowledged events did not survive"
    notice = m.Notice(kind=NOTICE_KIND_SITE_FAILOVER, text=f"the other site has taken over; {loss}")
    notice.stamp = stamp
    return notice
