"""The FIX keeper's service: it gives each session to one connection, and files for that one."""

from beryl.cluster.host import Host, Post
from beryl.fix.keeper import Keeper
from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError
from beryl.model.limits import MAX_FIX_SESSIONS
from beryl.model.message import Message, altered

# A gateway pings several times a second. One that is silent for this long has lost its sessions.
_SILENT_TICKS = 20


class FixHost(Host):
    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.store.machine, Keeper)
        self._keeper = self.store.machine
        # The link of each connection that has lately asked or filed, and each link's silence.
        self._holders: dict[str, Link] = {}
        self._silence: dict[Link, int] = {}

    def receive(self, link: Link, frame: m.Frame) -> None:
        self._silence[link] = 0
        question = frame.question if isinstance(frame, m.Call) else None
        if isinstance(question, m.AskHold):
            self._holders[question.holder] = link
        elif isinstance(question, m.AskFile) and question.filing and question.filing.state:
            self._holders[question.filing.state.holder] = link
        super().receive(link, frame)

    def tick(self) -> None:
        live = {link: ticks + 1 for link, ticks in self._silence.items() if not link.closed.done()}
        self._silence = live
        self._holders = {holder: link for holder, link in self._holders.items() if link in live}

    async def answer(self, question: m.Question) -> Message:
        if isinstance(question, m.AskHold):
            return self._hold(question)
        if isinstance(question, m.AskFile) and question.filing is not None:
            return self._file(question.filing)
        if isinstance(question, m.AskSent):
            return self._page(question)
        return await super().answer(question)

    def _hold(self, asked: m.AskHold) -> m.FixState:
        state = self._keeper.state_of(asked.session)
        if asked.release:
            self._holders.pop(asked.holder, None)
        elif state.holder != asked.holder:
            self._check_free(state)
            state = altered(state, holder=asked.holder, filings=0)
            self._keep(m.FixFiling(state))
        return state

    def _check_free(self, state: m.FixState) -> None:
        link = self._holders.get(state.holder)
        if link is not None and not link.closed.done() and self._silence[link] < _SILENT_TICKS:
            raise UnavailableError(f"the session {state.session} is logged on already")
        if not state.holder:
            port = state.session.partition("/")[0]
            if (
                sum(each.startswith(f"{port}/") for each in self._keeper.sessions)
                >= MAX_FIX_SESSIONS
            ):
                raise InputError(f"port {port} has used {MAX_FIX_SESSIONS} SenderCompIDs already")

    def _file(self, filing: m.FixFiling) -> m.FixFiled:
        """One that is repeated has no second effect."""
        assert filing.state is not None
        old = self._keeper.state_of(filing.state.session)
        if old.holder != filing.state.holder or filing.state.filings > old.filings + 1:
            raise InputError("another connection has taken the session over")
        if filing.state.filings > old.filings:
            self._keep(filing)
        return m.FixFiled(self._keeper.sequence)

    def _keep(self, filing: m.FixFiling) -> None:
        self.apply(filing)
        self.commit()

    def _page(self, asked: m.AskSent) -> m.FixPage:
        start, head = self._keeper.search_after(asked.session, asked.first), self._keeper.sequence
        if start is None:
            return m.FixPage()
        after = max(start, asked.after)
        try:
            steps, through = self.store.history.steps(after, head)
        except OSError as error:  # Its archive is away, which must not stop the other sessions.
            raise InputError(f"{self.name} cannot read the stored messages: {error}") from None
        last = min(asked.last, self._keeper.sessions[asked.session].last_number)
        sent = [
            each
            for step in steps
            if isinstance(filing := step.command, m.FixFiling) and step.events[0].sequence > after
            if filing.state is not None and filing.state.session == asked.session
            for each in filing.sent
        ]
        more = through < head and not (sent and sent[-1].number >= last)
        return m.FixPage([e for e in sent if asked.first <= e.number <= last], through, more)
