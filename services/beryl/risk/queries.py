"""Usage against each firm-wide limit."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.settings import COMPLEX, OPEN_LIMITS, ORDER_SIZE
from beryl.risk.arm2 import classes_within
from beryl.risk.ledger import Ledger
from beryl.risk.verdicts import open_counts


def list_gauges(ledger: Ledger, mpid: str, now: int) -> m.GaugeList:
    """Those that this partition owns: everyone's, or what one MPID may see."""
    policy = ledger.policy
    gauges = ledger.latches.gauges(policy, mpid)
    for subject in ledger.meters:
        if ledger.owns(policy.mpids_of(subject)[0]) and mpid in ("", *policy.audience_of(subject)):
            gauges += _rates(ledger, subject, now)
    for firm, mpids in policy.firms.items():
        if ledger.owns(mpids[0]) and mpid in ("", *mpids):
            gauges += _limits(ledger, firm) + _arm2(ledger, firm, now)
    return m.GaugeList(gauges)


def _rates(ledger: Ledger, subject: str, now: int) -> list[m.Gauge]:
    gauges = []
    for meter in ledger.meters[subject]:
        rate = meter.setting
        name = f"{e.METRIC_WORDS[rate.metric]} {rate.name}"
        terms = meter.used(now), rate.limit, rate.window
        gauges.append(m.Gauge(e.PROTECTION_RPM, subject, "", name, *terms, action=rate.action))
    return gauges


def _limits(ledger: Ledger, firm: str) -> list[m.Gauge]:
    policy = ledger.policy
    used = dict(zip(OPEN_LIMITS, open_counts(ledger.open_interest(firm)), strict=True))
    names = [ORDER_SIZE, *(name for name in used if used[name] or not name.startswith(COMPLEX))]
    limits = {("", name): policy.limit(firm, name) for name in names}
    limits |= {key: value for key, value in policy.limits.get(firm, {}).items() if value}
    return [
        m.Gauge(e.PROTECTION_LIMIT, firm, underlying, name, used.get(name, 0), value)
        for (underlying, name), value in limits.items()
    ]


def _arm2(ledger: Ledger, firm: str, now: int) -> list[m.Gauge]:
    setting = ledger.policy.arm2.get(firm)
    if setting is None or not setting.classes:
        return []
    terms = classes_within(ledger, setting, now), setting.classes, setting.window
    return [m.Gauge(e.PROTECTION_ARM2_FIRM, firm, "", "classes", *terms)]
