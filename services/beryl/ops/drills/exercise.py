"""One drill in progress: what its fault can act on, and what has been found."""

import time
from dataclasses import dataclass, field

from beryl.ops.drills.load import Load
from beryl.ops.drills.stage import Stage


@dataclass
class Exercise:
    stage: Stage
    load: Load
    # When the first fault struck, by the monotonic clock.
    struck_at: float = 0.0
    # Seconds from each promote command until every shard took orders again.
    reopenings: list[float] = field(default_factory=list)
    # Where the promote command said that each journal ended, if it said that more may be lost.
    ends: dict[str, int] | None = None
    faults: list[str] = field(default_factory=list)

    def note(self, text: str) -> float:
        return self.stage.timeline.note(text)

    def strike(self, text: str) -> None:
        """Call it just before the fault."""
        at = self.note(f"FAULT: {text}")
        self.struck_at = self.struck_at or at

    def trade_for(self, seconds: float) -> None:
        self.load.until_accepting()
        time.sleep(seconds)
