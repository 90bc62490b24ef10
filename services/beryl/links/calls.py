"""Questions and their replies, which either end of a link may ask and give."""

import asyncio
import itertools
import logging
from collections.abc import Awaitable, Callable
from typing import TypeAlias, TypeVar

from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.model.message import Message
from beryl.wire import decode, encode

M = TypeVar("M", bound=Message)
Answerer: TypeAlias = Callable[[m.Question], Awaitable[Message]]

log = logging.getLogger(__name__)


class Calls:
    """The questions that await their replies on one link."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._ids = itertools.count(1)
        self._waiting: dict[int, asyncio.Future[m.Reply | None]] = {}
        link.closed.add_done_callback(self._give_up)

    async def ask(self, question: m.Question, answer: type[M]) -> M | None:
        """None if the link breaks first."""
        if self._link.closed.done():
            return None
        id = next(self._ids)
        self._waiting[id] = asyncio.get_running_loop().create_future()
        self._link.send(m.Call(id, question))
        try:
            reply = await self._waiting[id]
        finally:
            del self._waiting[id]
        if reply is not None and reply.error:
            raise (UnavailableError if reply.unavailable else InputError)(reply.error)
        return None if reply is None else decode(answer, reply.payload)

    def receive(self, reply: m.Reply) -> None:
        waiter = self._waiting.get(reply.id)
        if waiter is not None and not waiter.done():
            waiter.set_result(reply)

    def _give_up(self, _: object) -> None:
        for waiter in self._waiting.values():
            if not waiter.done():
                waiter.set_result(None)


async def reply(
    link: Link, call: m.Call, answer: Answerer, fatal: tuple[type[Exception], ...] = ()
) -> None:
    """A question that fails is refused, so that asking it again cannot take a part down."""
    try:
        payload = b"" if call.question is None else encode(await answer(call.question))
    except fatal:
        raise
    except Exception as error:
        if not isinstance(error, BerylError):
            log.exception("cannot answer %s", type(call.question).__name__)
        cause = str(error) if isinstance(error, BerylError) else f"internal error: {error!r}"
        link.send(m.Reply(call.id, error=cause, unavailable=isinstance(error, UnavailableError)))
    else:
        link.send(m.Reply(call.id, payload))


def unanswerable(name: str, question: m.Question) -> InputError:
    return InputError(f"{name} cannot answer {type(question).__name__}")
