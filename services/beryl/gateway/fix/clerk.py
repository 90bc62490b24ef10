"""One connection's dealings with the keeper of FIX sessions."""

import asyncio
import contextlib
import secrets
import time
from collections.abc import AsyncIterator
from typing import Self

from beryl.fix.outgoing import Resend
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.errors import UnavailableError

# A member that reconnects at once may be ahead of its last connection's end.
_HOLD_TRIES, _HOLD_PAUSE_SECONDS = 10, 0.1
_LOGON_SECONDS = 10.0


class Clerk:
    """`state` is as it was last filed."""

    def __init__(self, keeper: Peer, session: str) -> None:
        self.state = m.FixState()
        self._keeper = keeper
        self._session = session
        self._holder = secrets.token_hex(8)

    async def __aenter__(self) -> Self:
        """Raises UnavailableError while another connection has the session."""
        question = m.AskHold(self._session, self._holder)
        try:
            await self._keeper.until_up(_LOGON_SECONDS)
            for _ in range(_HOLD_TRIES):
                with contextlib.suppress(UnavailableError):
                    self.state = await self._keeper.ask(question, m.FixState, _LOGON_SECONDS)
                    return self
                await asyncio.sleep(_HOLD_PAUSE_SECONDS)
            self.state = await self._keeper.ask(question, m.FixState, _LOGON_SECONDS)
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        """A keeper whose link has broken has let the session go already."""
        self._keeper.send(m.Call(0, m.AskHold(self._session, self._holder, release=True)))

    async def file(self, filing: m.FixFiling) -> None:
        state = filing.state
        assert state is not None
        state.session, state.holder = self._session, self._holder
        state.filings = self.state.filings + 1
        await self._keeper.ask(m.AskFile(filing), m.FixFiled)
        self.state = state

    async def replay(self, resend: Resend) -> AsyncIterator[bytes]:
        page = m.FixPage(more=True)
        while page.more:
            question = m.AskSent(self._session, resend.first, resend.last, page.through)
            page = await self._keeper.ask(question, m.FixPage)
            yield resend.page(page.sent, not page.more, time.time_ns())
