"""The latest trades of an embedded exchange, which has no journal to find them in."""

from collections import deque

from beryl.model import messages as m

STEPS_KEPT = 50_000


class RecentTrades:
    def __init__(self, saved: list[m.Step]) -> None:
        self.steps = deque(saved, STEPS_KEPT)

    def note(self, events: list[m.Event]) -> None:
        kept = [e for e in events if isinstance(e, m.Trade | m.OrderReport) and e.trade_id]
        if any(isinstance(each, m.Trade) for each in kept):
            self.steps.append(m.Step(events=list(kept)))
