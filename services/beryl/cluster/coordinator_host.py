"""The coordinator's service: it checks each change, journals it, and sees it into force."""

from beryl.cluster.host import Host, Post
from beryl.directory.configuring import amendments, stray_ports
from beryl.directory.directory import Directory
from beryl.directory.planning import plan
from beryl.directory.schedule import due_changes, moments_until
from beryl.links.floodgate import Floodgate
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.message import Message

_CALENDAR, _MOVE = "calendar", "move"


class CoordinatorHost(Host):
    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.store.machine, Directory)
        self._directory = self.store.machine
        self._stray_ports: list[str] = []

    async def answer(self, question: m.Question) -> Message:
        if isinstance(question, m.AskChange):
            for change in plan(self._directory, question.change, self._directory.policy.shards):
                self._amend(m.Amend(question.author, change))
        elif isinstance(question, m.AskConfigure):
            asked = question.entries, question.shards, question.seen
            for amendment in amendments(self._directory, *asked):
                self._amend(amendment)
            self._stray_ports = stray_ports(self._directory, question.entries)
        elif isinstance(question, m.AskGrow):
            if question.shards > self._directory.policy.shards:
                self._amend(m.Amend(_MOVE, m.SetShards(question.shards)))
        else:
            return await super().answer(question)
        self.tick()
        self.commit()
        await self.streams.followed()
        return m.ApplyResponse()

    def alarms(self) -> list[str]:
        return [
            f"the port {name} is from the other site's config; add it to this one's, or remove it"
            for name in self._stray_ports
            if name in self._directory.ports
        ]

    def tick(self) -> None:
        for change in due_changes(self._directory, self.now()):
            self.apply(m.Amend(_CALENDAR, change))

    def _amend(self, amendment: m.Amend) -> None:
        change = amendment.change
        if self.screen(amendment) is None:
            raise InputError("this change has crashed the coordinator before, and is quarantined")
        if not isinstance(change, m.SetClock):
            self.apply(amendment)
        elif self.spec.manual_clock:
            for moment in moments_until(self._directory, change.stamp):
                self.apply(m.Amend(amendment.author, m.SetClock(moment)), moment)
                self.tick()
        else:
            raise InputError("this exchange runs on the real clock, which cannot be set")
