"""ARM² firm protection (Rule 612, Interpretation .02)."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import format_duration
from beryl.risk.ledger import Ledger


def clear_classes(ledger: Ledger, firm: str, stamp: int) -> None:
    ledger.arms[firm] = m.FirmArmSnapshot(firm, stamp)


def classes_within(ledger: Ledger, setting: m.SetArm2Firm, now: int) -> int:
    return sum(stamp > now - setting.window for stamp in ledger.arms[setting.firm].stamps)


def count(ledger: Ledger, usage: m.Usage) -> None:
    """A class counts once, whichever of the firm's MPIDs ARM engaged for and however often."""
    firm = ledger.policy.firm_of[usage.mpid]
    setting = ledger.policy.arm2.get(firm)
    if setting is None or not setting.classes or usage.stamp < ledger.arms[firm].since:
        return
    arms = ledger.arms[firm]
    latest = dict(zip(arms.classes, arms.stamps, strict=True))
    latest |= dict.fromkeys(usage.arm_classes, usage.stamp)
    arms.classes, arms.stamps = list(latest), list(latest.values())
    if (
        classes_within(ledger, setting, max(arms.stamps)) >= setting.classes
        and ledger.owns(usage.mpid)
        and ledger.engage(e.PROTECTION_ARM2_FIRM, firm, e.RPM_ACTION_CANCEL)
    ):
        cause = f"ARM engaged in {setting.classes} classes in {format_duration(setting.window)}"
        text = f"{cause}; all of the firm's quotes are cancelled until the operator resets it"
        ledger.tell(ledger.policy.firms[firm], e.NOTICE_KIND_ARM2_FIRM, firm, text)
