"""Live views that last for as long as some browser keeps asking for them."""

import asyncio
import contextlib
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

from beryl.gateway.access import OverloadError
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import run_stream
from beryl.model.errors import BerylError

_IDLE_SECONDS = 30
_MOST_VIEWS = 256
_BACKLOG_BYTES = 32 << 20


class View(ABC):
    """One that falls behind, or meets any other trouble, ends. The next request starts it anew."""

    def __init__(self) -> None:
        self.asked_at = time.monotonic()
        self.outlet = Outlet(_BACKLOG_BYTES)
        self.task = asyncio.create_task(self._run())

    @abstractmethod
    async def follow(self) -> None:
        """Has the outlet filled, until it is cancelled."""

    @abstractmethod
    async def take(self, data: bytes) -> None: ...

    async def _run(self) -> None:
        with contextlib.suppress(BerylError):
            await run_stream(self.outlet, self.follow(), self.outlet.pump(self.take), self._idle())

    async def _idle(self) -> None:
        while (left := self.asked_at + _IDLE_SECONDS - time.monotonic()) > 0:
            await asyncio.sleep(left)


V = TypeVar("V", bound=View)


class Views(Generic[V]):
    def __init__(self) -> None:
        self._views: dict[str, V] = {}

    def get(self, name: str, make: Callable[[], V]) -> V:
        self._views = {key: each for key, each in self._views.items() if not each.task.done()}
        if name not in self._views:
            if len(self._views) >= _MOST_VIEWS:
                raise OverloadError(f"the console shows at most {_MOST_VIEWS} of these at once")
            self._views[name] = make()
        self._views[name].asked_at = time.monotonic()
        return self._views[name]
