"""Tells the shards which sessions are alive. They pull a silent one's quotes (Rule 519C(c))."""

import asyncio
from collections.abc import Callable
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
    listening: bool = False


class Roll:
    def __init__(self, shards: list[Peer], directory_sequence: Callable[[], int]) -> None:
        self._shards = shards
        self._directory_sequence = directory_sequence
        self._sessions: set[Attendance] = set()
        self._task = asyncio.create_task(self._keep_calling())
        for shard in shards:
            shard.watchers.add(partial(self._call, [shard]))

    def close(self) -> None:
        self._task.cancel()

    def add(self, session: Attendance) -> None:
        self._sessions.add(session)
        self._tell(self._shards, [session.presence])

    def drop(self, session: Attendance) -> None:
        """The shards will find it lost, unless it is soon resumed here or at another gateway."""
        self._sessions.discard(session)

    def log_out(self, session: Attendance) -> None:
        self.drop(session)
        known = session.presence
        ended = m.Presence(known.mpid, known.session, known.terms, SESSION_STATE_ENDED)
        self._tell(self._shards, [ended])

    async def _keep_calling(self) -> None:
        while True:
            await asyncio.sleep(_CALL_SECONDS)
            self._call(self._shards)
            for session in self._sessions:
                session.heard = False

    def _call(self, shards: list[Peer]) -> None:
        alive = [each.presence for each in self._sessions if each.heard or not each.listening]
        if alive:
            self._tell(shards, alive)

    def _tell(self, shards: list[Peer], news: list[m.Presence]) -> None:
        for shard in shards:
            shard.send(m.Heard(news, self._directory_sequence()))
