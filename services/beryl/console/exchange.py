"""The console's way into the exchange, which is that of a gateway of its own."""

import asyncio
import secrets
from collections.abc import Callable
from typing import Any, TypeVar

from beryl.gateway.access import Access
from beryl.gateway.backend import Backend
from beryl.gateway.calls import unary_calls
from beryl.gateway.questions import Questions
from beryl.gateway.unary_trading import UnaryTrading
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.model.message import Message
from beryl.vocabulary.action import Action
from beryl.wire import decode, encode

R = TypeVar("R")

_START_SECONDS = 10


class Exchange:
    def __init__(self, connect: Callable[[str], Backend], allow: tuple[str, ...]) -> None:
        self.backend = connect(f"console-{secrets.randbits(40)}")
        self.access = Access(self.backend, allow)
        self._trading = UnaryTrading(self.backend)
        self.calls = unary_calls(Questions(self.backend), self._trading)
        self._learning = asyncio.create_task(self.backend.follower.catch_up())

    async def until_ready(self) -> None:
        if not (await asyncio.wait([self._learning], timeout=_START_SECONDS))[0]:
            raise UnavailableError("the exchange does not answer; is this site the follower?")

    def close(self) -> None:
        self._learning.cancel()
        self._trading.close()
        self.backend.close()


class Caller:
    """One HTTP request's sender. Each thing that it asks for is admitted as the API would."""

    def __init__(self, exchange: Exchange, authorization: str, peer: str) -> None:
        self.exchange = exchange
        self._credentials = authorization, peer
        self.port = self.needs(())

    def needs(self, roles: tuple[int, ...]) -> m.Port:
        return self.exchange.access.admit(*self._credentials, roles)

    async def call(self, message: Message) -> Any:
        """It goes through the codec, so that the exchange gets only what gRPC could bring it."""
        roles, serve = self.exchange.calls[type(message)]
        return await serve(self.needs(roles), decode(type(message), encode(message)))

    async def perform(self, action: Action[R]) -> R:
        answers = [await self.call(each) for each in action.messages]
        if action.on_session:
            answers = [("", report) for each in answers for report in each.reports]
        return action.finish(answers)
