"""Checks the operator's risk settings against the rulebook's ranges, and completes them."""

from beryl.directory import instructions
from beryl.directory.directory import Directory
from beryl.directory.instructions import LONGEST_WINDOW, MAX_ARM2_COUNT, check_range, check_window
from beryl.directory.validation import check_name, known_member, listed_class
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND, SECOND, format_duration
from beryl.model.errors import InputError, required, unknown
from beryl.model.limits import MAX_COUNT
from beryl.model.policy import MANDATORY, Policy
from beryl.model.settings import FIRM_LIMITS, check_setting
from beryl.model.words import one_of


def plan_risk(directory: Directory, change: m.Change | None) -> list[m.Change]:
    policy = directory.policy
    match change:
        case m.SetRpm():
            return [m.SetRpm(_complete_rate(policy, required(change.setting, "setting")))]
        case m.RemoveRpm():
            _check_removal(policy, change)
        case m.SetGroup():
            return [m.SetGroup(_complete_group(directory, required(change.group, "group")))]
        case m.RemoveGroup():
            if change.name not in policy.groups:
                raise unknown("group", change.name, policy.groups)
        case m.ResetRpm():
            _check_subject(policy, change.subject)
        case m.SetLimits():
            _check_limits(directory, change)
        case m.SetArm2Firm():
            _check_firm(policy, change.firm)
            if change.classes:
                check_range("the ARM2 count", change.classes, 1, MAX_ARM2_COUNT)
                check_window("ARM2", change.window, MILLISECOND, LONGEST_WINDOW)
        case m.ResetArm2Firm():
            _check_firm(policy, change.firm)
        case m.ResetArm2Class():
            known_member(directory, change.mpid)
            if change.underlying:
                listed_class(directory, change.underlying)
        case m.ActFor():
            member = known_member(directory, change.mpid)
            asked = instructions.complete(
                directory.router, change.instruction, instructions.ALL_KINDS
            )
            if not isinstance(asked, m.MassCancel | m.Unblock):
                _check_maker(member, asked.underlying)
        case m.SetRiskPartitions():
            raise InputError("the number of risk partitions is set in the config file")
        case _:
            raise InputError("the change is empty, or of a kind that this version does not know")
    return [change]


def _check_subject(policy: Policy, subject: str) -> None:
    if not policy.mpids_of(subject):
        raise unknown("member or group", subject, [*policy.firm_of, *policy.groups])


def _check_maker(member: m.Member, underlying: str) -> None:
    if member.role == e.ROLE_EEM:
        raise InputError(f"{member.mpid} is not a market maker")
    if underlying and not {"*", underlying} & set(member.appointments):
        raise InputError(f"{member.mpid} is not appointed to {underlying}")


def _check_firm(policy: Policy, firm: str) -> None:
    if firm not in policy.firms:
        raise unknown("firm", firm, policy.firms)


def _complete_rate(policy: Policy, given: m.RpmSetting) -> m.RpmSetting:
    """Rule 519A(a), (b)."""
    _check_subject(policy, given.subject)
    metric = one_of(given.metric, e.METRIC_WORDS, "metric")
    action = one_of(given.action or e.RPM_ACTION_BLOCK, e.RPM_ACTION_WORDS, "RPM action")
    check_range("an RPM limit", given.limit, 1, MAX_COUNT)
    check_window("an RPM setting", given.window, MILLISECOND, LONGEST_WINDOW)
    if given.warn:
        check_range("the warning percentage", given.warn, 1, 100)
    name = given.name or f"{e.RPM_ACTION_WORDS[action]}-{format_duration(given.window)}"
    if check_name(name, "setting name") == MANDATORY:
        if given.subject in policy.groups:
            raise InputError("a mandatory RPM setting belongs to an MPID, not a group")
        if action == e.RPM_ACTION_NOTIFY:
            raise InputError("a mandatory RPM setting must block or cancel")
        check_window("a mandatory RPM setting", given.window, SECOND, 10 * SECOND)
    rate = m.RpmSetting(given.subject, metric, name, given.limit, given.window, action, given.warn)
    if given.subject in policy.groups:
        _check_warns_only(policy.groups[given.subject], [rate])
    return rate


def _check_removal(policy: Policy, removal: m.RemoveRpm) -> None:
    _check_subject(policy, removal.subject)
    metric = one_of(removal.metric, e.METRIC_WORDS, "metric")
    names = [each.name for each in policy.rates(removal.subject) if each.metric == metric]
    if removal.name not in names:
        raise unknown("RPM setting", removal.name, names)


def _complete_group(directory: Directory, given: m.RpmGroup) -> m.RpmGroup:
    if check_name(given.name, "group") in directory.members:
        raise InputError(f"{given.name} is an MPID, so a group cannot have that name")
    mpids = list(dict.fromkeys(known_member(directory, each).mpid for each in given.mpids))
    if not mpids:
        raise InputError(f"group {given.name} has no members")
    if given.clearing and not given.owner:
        raise InputError(f"group {given.name} needs its clearing firm's MPID as its owner")
    owner = known_member(directory, given.owner or mpids[0]).mpid
    if owner not in mpids and not given.clearing:
        raise InputError(f"the owner of group {given.name} must be in it, or be its clearing firm")
    if given.controller and not (given.clearing and given.controller in mpids):
        raise InputError("only a clearing firm's group has a controller, who must be in it")
    group = m.RpmGroup(given.name, owner, mpids, given.clearing, given.controller)
    _check_warns_only(group, directory.policy.rates(group.name))
    return group


def _check_warns_only(group: m.RpmGroup, rates: list[m.RpmSetting]) -> None:
    may_block = not group.clearing or group.controller
    if not may_block and any(each.action != e.RPM_ACTION_NOTIFY for each in rates):
        raise InputError(f"{group.name} is a clearing firm's group, so its settings only notify")


def _check_limits(directory: Directory, change: m.SetLimits) -> None:
    _check_firm(directory.policy, change.firm)
    if change.underlying:
        listed_class(directory, change.underlying)
    if not change.limits:
        raise InputError(f"no limit is given; they are {', '.join(FIRM_LIMITS)}")
    for limit in change.limits:
        if limit.name not in FIRM_LIMITS:
            raise unknown("limit", limit.name, FIRM_LIMITS)
        if change.underlying and not limit.name.endswith("-size"):
            raise InputError(f"{limit.name} is counted for the whole firm, not for one class")
        if limit.value:
            check_setting(limit)
