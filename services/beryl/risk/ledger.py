"""The whole state of a risk partition. The rules are functions over it, in the other modules."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.latches import Latches
from beryl.model.policy import Policy
from beryl.model.sources import COORDINATOR
from beryl.risk.meter import Meter


class Ledger:
    """Every partition counts for every member, so that a firm can move to another at once.

    Only the partition that owns a member checks its orders, engages its protections and tells it.
    """

    def __init__(self, partition: int, saved: m.RiskSnapshot) -> None:
        self.partition = partition
        self.sequence = saved.sequence
        self.stamp = saved.stamp
        self.events: list[m.Event] = []
        self.following = {cursor.source: cursor.sequence for cursor in saved.following}
        self.policy = Policy(saved.policy)
        self.latches = Latches(saved.latches)
        # By subject.
        self.meters: dict[str, list[Meter]] = {}
        for meter in map(Meter, saved.meters):
            self.meters.setdefault(meter.setting.subject, []).append(meter)
        # By MPID, and then by shard.
        self.open: dict[str, dict[str, m.OpenSnapshot]] = {}
        for each in saved.open:
            self.open.setdefault(each.mpid, {})[each.source] = each
        self.arms = {each.firm: each for each in saved.arms}
        self._subjects: dict[str, list[str]] = {}

    def snapshot(self) -> m.RiskSnapshot:
        return m.RiskSnapshot(
            self.sequence,
            self.stamp,
            [m.Cursor(*item) for item in sorted(self.following.items())],
            self.policy.changes(),
            self.latches.snapshot(),
            [meter.snapshot() for _, own in sorted(self.meters.items()) for meter in own],
            [each for own in self.open.values() for each in own.values()],
            list(self.arms.values()),
        )

    def learn(self, change: m.Change | None) -> None:
        self._subjects = {}
        self.policy.learn(change)

    def subjects_of(self, mpid: str) -> list[str]:
        if mpid not in self._subjects:
            self._subjects[mpid] = self.policy.subjects_of(mpid)
        return self._subjects[mpid]

    def meters_of(self, mpid: str, metric: int) -> list[Meter]:
        own = (meter for each in self.subjects_of(mpid) for meter in self.meters.get(each, ()))
        return [meter for meter in own if meter.setting.metric == metric]

    def is_stopped(self, mpid: str) -> bool:
        return any(self.latches.action(e.PROTECTION_RPM, each) for each in self.subjects_of(mpid))

    def open_interest(self, firm: str) -> list[m.OpenSnapshot]:
        mpids = self.policy.firms[firm]
        return [each for mpid in mpids for each in self.open.get(mpid, {}).values()]

    def owns(self, mpid: str) -> bool:
        return self.policy.partition_of(mpid) == self.partition

    def engage(self, protection: int, subject: str, action: int) -> bool:
        """Returns False, and does nothing, if an action as strong is in force."""
        if self.latches.action(protection, subject) >= action:
            return False
        event = m.Engagement(0, 0, protection, subject, action, self.following[COORDINATOR])
        is_rpm = protection == e.PROTECTION_RPM
        event.mpids = list(self.policy.mpids_of(subject) if is_rpm else self.policy.firms[subject])
        self._record(event)
        self.latches.learn(event)
        return True

    def tell(self, mpids: list[str], kind: int, subject: str, text: str, author: str = "") -> None:
        for mpid in mpids:
            self._record(m.Notice(mpid=mpid, kind=kind, subject=subject, text=text, author=author))

    def _record(self, event: m.Event) -> None:
        self.sequence += 1
        event.sequence, event.stamp = self.sequence, self.stamp
        self.events.append(event)
