"""Which firm-wide protections are engaged. Risk and each shard keep a copy."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.policy import Policy


class Latches:
    """Engagements come from risk and resets from the directory, in either order.

    Both carry a directory sequence, and the later prevails, so that every copy ends the same.
    """

    def __init__(self, saved: list[m.LatchSnapshot] | None = None) -> None:
        self._latches = {(each.protection, each.subject): each for each in saved or ()}

    def learn(self, event: m.Event) -> bool:
        """Returns whether the event was an engagement or a reset."""
        match event:
            case m.Engagement():
                action = max(event.action, self.action(event.protection, event.subject))
                latch = self._latch(event.protection, event.subject)
                if event.directory_sequence >= latch.reset:
                    latch.engaged = max(latch.engaged, event.directory_sequence)
                    latch.action = action
            case m.Directive(change=m.ResetRpm(subject=subject) | m.RemoveGroup(name=subject)):
                self._latch(e.PROTECTION_RPM, subject).reset = event.sequence
            case m.Directive(change=m.ResetArm2Firm(firm=firm)):
                self._latch(e.PROTECTION_ARM2_FIRM, firm).reset = event.sequence
            case _:
                return False
        return True

    def action(self, protection: int, subject: str) -> int:
        """The strongest action that is in force, or zero."""
        latch = self._latches.get((protection, subject))
        return latch.action if latch is not None and latch.engaged >= latch.reset else 0

    def gauges(self, policy: Policy, mpid: str) -> list[m.Gauge]:
        """One for each protection that is engaged: for anyone, or where one MPID may see it."""
        gauges = []
        for protection, subject in self._latches:
            audience = policy.firms.get(subject, [])
            if protection == e.PROTECTION_RPM:
                audience = policy.audience_of(subject) + policy.mpids_of(subject)
            if self.action(protection, subject) and mpid in ("", *audience):
                gauges.append(m.Gauge(protection, subject, engaged=True))
        return gauges

    def snapshot(self) -> list[m.LatchSnapshot]:
        return list(self._latches.values())

    def _latch(self, protection: int, subject: str) -> m.LatchSnapshot:
        return self._latches.setdefault((protection, subject), m.LatchSnapshot(protection, subject))
