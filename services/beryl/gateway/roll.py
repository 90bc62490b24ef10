"""Tells the shards which sessions are alive. They pull a silent one's quotes (Rule 519C(c))."""

import asyncio
from dataclasses import dataclass
from functools import partial

from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import SESSION_STATE_ENDED

_CALL_SECONDS = 0.1


@dataclass(eq=False)
class Attendance:
    presence: m.Presence
    heard: bool = True
    # A client cannot be blamed for silence while the gateway is not reading from it.
    is_held_back: bool = False


class Roll:
    def __init__(self) -> None:
        self._shards: list[Peer] = []
        self._sessions: dict[Attendance, None] = {}
        self._task = asyncio.create_task(self._keep_calling())

    def add_shard(self, shard: Peer) -> None:
        self._shards.append(shard)
        shard.watchers.add(partial(self._introduce, shard))

    def close(self) -> None:
        self._task.cancel()

    def add(self, session: Attendance) -> None:
        self._sessions[session] = None
        self._tell(self._shards, [session.presence])

    def drop(self, session: Attendance) -> None:
        """The shards will find it lost, unless it is soon resumed here or at another gateway."""
        self._sessions.pop(session, None)

    def log_out(self, session: Attendance) -> None:
        self.drop(session)
        known = session.presence
        ended = m.Presence(known.mpid, known.session, known.terms, SESSION_STATE_ENDED)
        self._tell(self._shards, [ended])

    async def _keep_calling(self) -> None:
        while True:
            await asyncio.sleep(_CALL_SECONDS)
            alive = [each for each in self._sessions if each.heard or each.is_held_back]
            self._tell(self._shards, [each.presence for each in alive])
            for session in alive:
                session.heard = False

    def _introduce(self, shard: Peer) -> None:
        self._tell([shard], [each.presence for each in self._sessions])

    def _tell(self, shards: list[Peer], news: list[m.Presence]) -> None:
        for shard in shards if news else ():
            shard.send(m.Heard(news))
