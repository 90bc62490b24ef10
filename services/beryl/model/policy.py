"""The risk settings that the operator makes. The directory, risk and each shard keep a copy."""

from typing import Final

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.settings import RPM_CONTRACTS, RPM_ORDERS, RPM_WINDOW, default_settings

MANDATORY: Final = "mandatory"
_DEFAULT_RATES: Final = {e.METRIC_ORDERS: RPM_ORDERS, e.METRIC_CONTRACTS: RPM_CONTRACTS}


class Policy:
    def __init__(self, changes: list[m.Change] | None = None) -> None:
        self.settings = default_settings()
        self.partitions = 1
        self.shards = 0
        # Each MPID's firm, and each firm's MPIDs, in order of admission.
        self.firm_of: dict[str, str] = {}
        self.firms: dict[str, list[str]] = {}
        self.groups: dict[str, m.RpmGroup] = {}
        # By subject, and then by metric and name.
        self.rpm: dict[str, dict[tuple[int, str], m.RpmSetting]] = {}
        # By firm, and then by class, which is empty for all, and name.
        self.limits: dict[str, dict[tuple[str, str], int]] = {}
        self.arm2: dict[str, m.SetArm2Firm] = {}
        self._partition_of: dict[str, int] = {}
        for change in changes or ():
            self.learn(change)

    def learn(self, change: m.Change | None) -> bool:
        """Returns whether the change was one of policy."""
        match change:
            case m.SetSetting(setting=m.Setting() as setting):
                self.settings[setting.name] = setting.value
            case m.SetRiskPartitions():
                self.partitions = change.count
            case m.SetShards():
                self.shards = change.count
            case m.SetMember(member=m.Member() as member):
                if member.mpid not in self.firm_of:
                    self.firm_of[member.mpid] = member.firm
                    self.firms.setdefault(member.firm, []).append(member.mpid)
            case m.SetGroup(group=m.RpmGroup() as group):
                self.groups[group.name] = group
            case m.RemoveGroup():
                self.groups.pop(change.name, None)
                self.rpm.pop(change.name, None)
            case m.SetRpm(setting=m.RpmSetting() as rate):
                self.rpm.setdefault(rate.subject, {})[rate.metric, rate.name] = rate
            case m.RemoveRpm():
                self.rpm.get(change.subject, {}).pop((change.metric, change.name), None)
            case m.SetLimits():
                own = self.limits.setdefault(change.firm, {})
                own.update({(change.underlying, each.name): each.value for each in change.limits})
            case m.SetArm2Firm():
                self.arm2[change.firm] = change
            case _:
                return False
        self._partition_of = {}
        return True

    def changes(self) -> list[m.Change]:
        """What rebuilds it."""
        return [
            m.SetRiskPartitions(self.partitions),
            m.SetShards(self.shards),
            *(m.SetSetting(m.Setting(*item)) for item in sorted(self.settings.items())),
            *(m.SetMember(m.Member(*item)) for item in self.firm_of.items()),
            *map(m.SetGroup, self.groups.values()),
            *(m.SetRpm(each) for _, own in sorted(self.rpm.items()) for each in own.values()),
            *(
                m.SetLimits(firm, underlying, [m.Setting(name, value)])
                for firm, own in sorted(self.limits.items())
                for (underlying, name), value in own.items()
            ),
            *self.arm2.values(),
        ]

    def limit(self, firm: str, name: str) -> int:
        return self.limits.get(firm, {}).get(("", name)) or self.settings[name]

    def class_limits(self, firm: str, name: str) -> dict[str, int]:
        own = self.limits.get(firm, {}).items()
        return {where: value for (where, each), value in own if where and each == name and value}

    def rates(self, subject: str) -> list[m.RpmSetting]:
        """The RPM settings in force for an MPID or a group."""
        defaults = {}
        if subject in self.firm_of:
            terms = self.settings[RPM_WINDOW], e.RPM_ACTION_BLOCK
            for metric, name in _DEFAULT_RATES.items():
                rate = m.RpmSetting(subject, metric, MANDATORY, self.settings[name], *terms)
                defaults[metric, MANDATORY] = rate
        return list((defaults | self.rpm.get(subject, {})).values())

    def subjects_of(self, mpid: str) -> list[str]:
        """The MPID and its groups."""
        return [mpid, *(name for name, group in self.groups.items() if mpid in group.mpids)]

    def mpids_of(self, subject: str) -> list[str]:
        if subject in self.groups:
            return self.groups[subject].mpids
        return [subject] if subject in self.firm_of else []

    def audience_of(self, subject: str) -> list[str]:
        """Who hears of a subject. A clearing firm's clients do not hear of each other."""
        group = self.groups.get(subject)
        if group is None or not group.clearing:
            return self.mpids_of(subject)
        return list(dict.fromkeys([group.owner, *(group.mpids if group.controller else ())]))

    def partition_of(self, mpid: str) -> int:
        """Firms take the partitions in turn, and those that share a group stay together."""
        if not self._partition_of:
            places = {firm: index for index, firm in enumerate(self.firms)}
            for group in self.groups.values():
                joined = {places[self.firm_of[each]] for each in group.mpids}
                places = {f: min(joined) if at in joined else at for f, at in places.items()}
            self._partition_of = {
                each: places[firm] % self.partitions for each, firm in self.firm_of.items()
            }
        return self._partition_of[mpid]
