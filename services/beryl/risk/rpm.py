"""The Risk Protection Monitor (Rule 519A)."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.phrases import rate_phrase
from beryl.risk.ledger import Ledger
from beryl.risk.meter import Meter


def fit_meters(ledger: Ledger, subject: str, stamp: int) -> None:
    """Gives a subject a meter for each setting. One that keeps its window keeps its count."""
    old = {_identity(meter.setting): meter for meter in ledger.meters.pop(subject, ())}
    for rate in ledger.policy.rates(subject):
        meter = old.get(_identity(rate)) or Meter(m.MeterSnapshot(rate, stamp))
        meter.setting = rate
        ledger.meters.setdefault(subject, []).append(meter)


def clear_counts(ledger: Ledger, subject: str, stamp: int) -> None:
    ledger.meters.pop(subject, None)
    fit_meters(ledger, subject, stamp)


def count(ledger: Ledger, usage: m.Usage) -> None:
    entered_at = usage.entered_at or usage.stamp
    for metric, amount, stamp in (
        (e.METRIC_ORDERS, usage.entered, entered_at),
        (e.METRIC_CONTRACTS, usage.executed, usage.stamp),
    ):
        for meter in ledger.meters_of(usage.mpid, metric) if amount else ():
            if stamp >= meter.since:
                meter.add(stamp, amount)
                if ledger.owns(usage.mpid):
                    _judge(ledger, meter, stamp)
    # The order that would exceed a blocking rate was rejected, so no meter has counted it.
    for rate in usage.exceeded:
        for meter in ledger.meters.get(rate.subject, ()):
            if meter.setting == rate and entered_at >= meter.since and ledger.owns(usage.mpid):
                _engage(ledger, rate)


def _judge(ledger: Ledger, meter: Meter, stamp: int) -> None:
    """Warnings, and notices that stop nothing, come at most once a window."""
    rate = meter.setting
    if rate.warn and 100 * meter.total >= rate.warn * rate.limit and stamp >= meter.next_warning:
        meter.next_warning = stamp + rate.window
        _tell(ledger, e.NOTICE_KIND_RPM_WARNING, rate, f"has reached {rate.warn}% of", "")
    if meter.total <= rate.limit:
        return
    if rate.action != e.RPM_ACTION_NOTIFY:
        _engage(ledger, rate)
    elif stamp >= meter.next_notice:
        meter.next_notice = stamp + rate.window
        _tell(ledger, e.NOTICE_KIND_RPM, rate, "has exceeded", "; nothing is blocked")


def _engage(ledger: Ledger, rate: m.RpmSetting) -> None:
    if ledger.engage(e.PROTECTION_RPM, rate.subject, rate.action):
        also = " and Day orders cancelled" if rate.action == e.RPM_ACTION_CANCEL else ""
        _tell(ledger, e.NOTICE_KIND_RPM, rate, "has exceeded", f"; new orders are blocked{also}")


def _tell(ledger: Ledger, kind: int, rate: m.RpmSetting, verb: str, outcome: str) -> None:
    text = f"{rate.subject} {verb} {rate_phrase(rate)}{outcome}"
    ledger.tell(ledger.policy.audience_of(rate.subject), kind, rate.subject, text)


def _identity(rate: m.RpmSetting) -> tuple[int, str, int]:
    return rate.metric, rate.name, rate.window
