"""Looks up orders for a FIX session, whose answers must agree with the reports before them."""

import asyncio
from collections.abc import Callable

from beryl.gateway.backend import Backend
from beryl.gateway.session import Session
from beryl.model import messages as m
from beryl.model.errors import BerylError

_MOST_AT_ONCE = 64

Outcome = m.OrderState | BerylError | None


class Enquiries:
    def __init__(self, backend: Backend, session: Session, mpid: str) -> None:
        # The ids being looked up. Whoever sends a report about one takes it out.
        self.unchanged: dict[str, object] = {}
        self._backend = backend
        self._session = session
        self._mpid = mpid
        self._tasks: dict[asyncio.Task[None], int] = {}

    @property
    def numbers(self) -> list[int]:
        """The MsgSeqNums that await an answer."""
        return list(self._tasks.values())

    def start(self, number: int, id: str, answer: Callable[[Outcome], None]) -> None:
        """If it is cancelled it stays unanswered, and the member's resend starts it again."""

        async def enquire() -> None:
            answer(await self.look_up(id))
            del self._tasks[task]

        task = asyncio.create_task(enquire())
        self._tasks[task] = number

    async def look_up(self, id: str) -> Outcome:
        await self._session.until_confirmed()
        while True:
            token = self.unchanged.setdefault(id, object())
            try:
                order = await self._backend.order_named(self._mpid, id)
                await self._session.until_told()
            except BerylError as error:
                self.unchanged.pop(id, None)
                return error
            if self.unchanged.get(id) is token:
                del self.unchanged[id]
                return order

    async def room(self) -> None:
        while len(self._tasks) >= _MOST_AT_ONCE:
            await asyncio.wait(self._tasks, return_when=asyncio.FIRST_COMPLETED)

    async def finish(self) -> None:
        await asyncio.gather(*self._tasks)

    def cancel(self) -> None:
        for task in self._tasks:
            task.cancel()
