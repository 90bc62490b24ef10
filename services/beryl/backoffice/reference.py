"""The members, classes and fees that were in force at one point of a shard's journal."""

from beryl.model import messages as m


class Reference:
    def __init__(self, directives: list[m.Directive]) -> None:
        self.trading_date = 0
        self.members: dict[str, m.Member] = {}
        self.classes: dict[str, m.OptionClass] = {}
        self.fees = m.SetFees()
        self._directives = directives
        self._known = 0

    def advance(self, sequence: int) -> None:
        """Directives are numbered from 1, with no gap."""
        for directive in self._directives[self._known : sequence]:
            change = directive.change
            if isinstance(change, m.SetMember) and change.member is not None:
                self.members[change.member.mpid] = change.member
            elif isinstance(change, m.SetClass) and change.option_class is not None:
                self.classes[change.option_class.underlying] = change.option_class
            elif isinstance(change, m.SetFees):
                self.fees = change
            elif isinstance(change, m.StartDay):
                self.trading_date = change.date
        self._known = max(self._known, sequence)
