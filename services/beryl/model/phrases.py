"""Puts risk settings, instructions and crashes into words, for notices and alarms."""

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import format_duration
from beryl.model.settings import show_setting


def rate_phrase(rate: m.RpmSetting) -> str:
    return f"{rate.limit} {e.METRIC_WORDS[rate.metric]} in {format_duration(rate.window)}"


def change_phrase(change: m.Change | None) -> str:
    match change:
        case m.SetSetting(setting=m.Setting() as setting):
            return f"the exchange's {setting.name} is {show_setting(setting)}"
        case m.SetRpm(setting=m.RpmSetting() as rate):
            warning = f", with a warning at {rate.warn}%" if rate.warn else ""
            action = e.RPM_ACTION_WORDS[rate.action]
            return f"RPM setting {rate.name}: {action} above {rate_phrase(rate)}{warning}"
        case m.RemoveRpm():
            return f"RPM setting {change.name} for {e.METRIC_WORDS[change.metric]} is removed"
        case m.SetGroup(group=m.RpmGroup() as group):
            return f"RPM group {group.name}, owned by {group.owner}, has changed"
        case m.RemoveGroup():
            return f"RPM group {change.name} is removed"
        case m.SetLimits():
            values = ", ".join(f"{each.name} {each.value or 'default'}" for each in change.limits)
            return f"limits in {_where(change.underlying)}: {values}"
        case m.SetArm2Firm():
            return f"ARM2 firm protection: {_threshold(change.classes, ' classes', change.window)}"
        case m.ResetRpm():
            return "RPM is reset"
        case m.ResetArm2Firm():
            return "ARM2 firm protection is reset"
        case m.ResetArm2Class():
            return f"ARM2 class protection in {_where(change.underlying)} is reset"
    return ""


def instruction_phrase(instruction: m.Instruction) -> str:
    where = _where(instruction.underlying)
    match instruction:
        case m.SetArm():
            kept = ", not reset on quote" if instruction.no_reset_on_quote else ""
            return (
                f"ARM in {where}: {_threshold(instruction.percent, '%', instruction.window)}{kept}"
            )
        case m.SetArm2Class():
            threshold = _threshold(instruction.count, " engagements", instruction.window)
            return f"ARM2 class protection in {where}: {threshold}"
        case m.MassCancel():
            verb = "cancelled and blocked" if instruction.block else "cancelled"
            only = {e.TIME_IN_FORCE_GTC: "GTC ", e.TIME_IN_FORCE_DAY: "Day "}
            kinds = only.get(instruction.time_in_force, "") + _kinds(instruction.kinds)
            return f"{kinds} in {where} are {verb}"
        case m.Unblock():
            return f"{_kinds(instruction.kinds)} in {where} are unblocked"
        case m.Purge():
            return f"quotes in {where} are purged"
        case m.ResetSsp():
            return f"SSP is reset to {e.SIDE_WORDS[instruction.side]} {instruction.symbol}"
    return f"quoting in {where} is re-entered"


def quarantine_phrase(crash: m.Quarantine) -> str:
    match crash.command:
        case m.Requests(mpid=mpid, session=session):
            numbers = ", ".join(map(str, crash.requests[:5]))
            what = f"request {numbers} of {mpid}'s session {session}"
        case m.Relayed(source=source, event=m.Event(sequence=sequence)):
            what = f"event {sequence} of {source}"
        case m.Presence(mpid=mpid, session=session):
            what = f"news of {mpid}'s session {session}"
        case m.Timer(underlying=underlying):
            what = f"a timer in {underlying}"
        case m.AwayQuotes() | m.UnderlyingQuote():
            what = "news from the feed"
        case m.RouteResult(route_id=id) | m.RouteTimeout(route_id=id):
            what = f"the end of route {id}"
        case _:
            what = "a change"
    return f"{what} crashed the engine and is quarantined: {crash.fault}"


def _where(underlying: str) -> str:
    return underlying or "every class"


def _threshold(count: int, unit: str, window: int) -> str:
    return f"{count}{unit} in {format_duration(window)}" if count else "the setting is removed"


def _kinds(kinds: list[int]) -> str:
    return " and ".join(f"{e.INTEREST_KIND_WORDS[kind]}s" for kind in kinds)
