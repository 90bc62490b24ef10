"""A risk partition as a state machine. Its inputs are directives and the shards' usage."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.phrases import change_phrase
from beryl.model.policy import Policy
from beryl.model.settings import RISK_SETTINGS
from beryl.risk import arm2, rpm
from beryl.risk.ledger import Ledger

_NO_CONCERN = (
    m.AddSeries
    | m.SetClass
    | m.SetClosingOnly
    | m.SetPort
    | m.RemovePort
    | m.ActFor
    | m.MoveClass
    | m.Takeover
    | m.UnderlyingStatus
    | m.SetManualHalt
)


class Risk:
    def __init__(self, partition: int, saved: m.RiskSnapshot | None = None) -> None:
        self.ledger = Ledger(partition, saved or m.RiskSnapshot())

    @property
    def sequence(self) -> int:
        return self.ledger.sequence

    @property
    def stamp(self) -> int:
        return self.ledger.stamp

    @property
    def following(self) -> dict[str, int]:
        return self.ledger.following

    def apply(self, stamp: int, command: m.Command) -> list[m.Event]:
        assert isinstance(command, m.Relayed)
        ledger, event = self.ledger, command.event
        ledger.stamp, ledger.events = stamp, []
        ledger.following[command.source] = command.through if event is None else event.sequence
        if isinstance(event, m.Usage):
            self._count(command.source, event)
        elif isinstance(event, m.Directive):
            self._carry_out(event)
        return ledger.events

    def wants(self, event: m.Event) -> bool:
        """Whether another machine's event should be relayed to this one."""
        if isinstance(event, m.Directive):
            return not isinstance(event.change, _NO_CONCERN)
        return isinstance(event, m.Usage)

    def snapshot(self) -> m.RiskSnapshot:
        return self.ledger.snapshot()

    def _count(self, source: str, usage: m.Usage) -> None:
        ledger = self.ledger
        now_open = m.OpenSnapshot(usage.mpid, source, usage.open_orders, usage.open_contracts)
        now_open.complex_orders = usage.complex_open_orders
        now_open.complex_contracts = usage.complex_open_contracts
        ledger.open.setdefault(usage.mpid, {})[source] = now_open
        rpm.count(ledger, usage)
        if usage.arm_classes and usage.mpid in ledger.policy.firm_of:
            arm2.count(ledger, usage)

    def _carry_out(self, directive: m.Directive) -> None:
        ledger, change, stamp = self.ledger, directive.change, directive.stamp
        subject = _subject_of(change)
        before = _audience(ledger.policy, change, subject)
        ledger.latches.learn(directive)
        ledger.learn(change)
        match change:
            case m.SetSetting():
                for mpid in ledger.policy.firm_of:
                    rpm.fit_meters(ledger, mpid, stamp)
            case m.SetMember() | m.SetRpm() | m.RemoveRpm() | m.RemoveGroup():
                rpm.fit_meters(ledger, subject, stamp)
            case m.ResetRpm():
                rpm.clear_counts(ledger, subject, stamp)
            case m.SetArm2Firm() if subject not in ledger.arms:
                arm2.clear_classes(ledger, subject, stamp)
            case m.ResetArm2Firm():
                arm2.clear_classes(ledger, subject, stamp)
        audience = dict.fromkeys([*before, *_audience(ledger.policy, change, subject)])
        is_reset = isinstance(change, m.ResetRpm | m.ResetArm2Firm | m.ResetArm2Class)
        kind = e.NOTICE_KIND_OPERATOR if is_reset else e.NOTICE_KIND_SETTING
        own = list(filter(ledger.owns, audience))
        ledger.tell(own, kind, subject, change_phrase(change), directive.author)


def _subject_of(change: m.Change | None) -> str:
    match change:
        case (
            m.SetRpm(setting=m.RpmSetting(subject=subject))
            | m.RemoveRpm(subject=subject)
            | m.ResetRpm(subject=subject)
            | m.SetGroup(group=m.RpmGroup(name=subject))
            | m.RemoveGroup(name=subject)
            | m.SetMember(member=m.Member(mpid=subject))
            | m.ResetArm2Class(mpid=subject)
            | m.SetLimits(firm=subject)
            | m.SetArm2Firm(firm=subject)
            | m.ResetArm2Firm(firm=subject)
        ):
            return subject
    return ""


def _audience(policy: Policy, change: m.Change | None, subject: str) -> list[str]:
    """The members that are told of a change."""
    match change:
        case m.SetSetting(setting=m.Setting(name=name)) if name in RISK_SETTINGS:
            return list(policy.firm_of)
        case m.SetLimits() | m.SetArm2Firm() | m.ResetArm2Firm():
            return policy.firms[subject]
        case m.SetMember():
            return []
    return policy.audience_of(subject)
