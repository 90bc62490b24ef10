"""Which classes are halted (Rule 504), in a Limit State (530), or under the short sale test."""

from beryl.model import enums as e
from beryl.model import messages as m


class Halts:
    """Each cause is lifted by itself. An empty underlying stands for every class."""

    def __init__(self, changes: list[m.Change] | None = None) -> None:
        self.automatic: set[str] = set()
        self.manual: set[str] = set()
        self.luld: set[str] = set()
        self.ssr: set[str] = set()
        for change in changes or ():
            self.learn(change)

    def learn(self, change: m.Change | None) -> None:
        match change:
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_HALT):
                self.automatic.add(change.underlying)
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_RESUME):
                self.automatic.discard(change.underlying)
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_LULD_ON):
                self.luld.add(change.underlying)
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_LULD_OFF):
                self.luld.discard(change.underlying)
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_SSR_ON):
                self.ssr.add(change.underlying)
            case m.UnderlyingStatus(event=e.UNDERLYING_EVENT_SSR_OFF):
                self.ssr.discard(change.underlying)
            case m.SetManualHalt(halted=True):
                self.manual.add(change.underlying)
            case m.SetManualHalt(underlying=""):
                self.manual.clear()
            case m.SetManualHalt():
                self.manual.discard(change.underlying)
            case m.StartDay():  # A stock may stay halted for days. These end with the day.
                self.automatic.discard("")
                self.luld.clear()

    def holds(self, underlying: str) -> bool:
        return any("" in each or underlying in each for each in (self.automatic, self.manual))

    def changes(self) -> list[m.Change]:
        """What rebuilds it."""
        return [
            *(m.UnderlyingStatus(each, e.UNDERLYING_EVENT_HALT) for each in sorted(self.automatic)),
            *(m.UnderlyingStatus(each, e.UNDERLYING_EVENT_LULD_ON) for each in sorted(self.luld)),
            *(m.UnderlyingStatus(each, e.UNDERLYING_EVENT_SSR_ON) for each in sorted(self.ssr)),
            *(m.SetManualHalt(each, True) for each in sorted(self.manual)),
        ]
