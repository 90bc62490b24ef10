"""A simulated process: an asyncio loop on virtual time, which can be frozen and killed."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable, Coroutine, Iterator
from functools import partial
from typing import Any, cast

from beryl.model.errors import BerylError
from beryl.ops.simulator.disk import Death
from beryl.ops.simulator.network import Door, End, Fabric, Host

# Input that comes within this time may be dealt with in one turn.
_BUSY_SECONDS = 0.0005
_REDIAL_SECONDS = 0.1


class Process:
    """It has as much of `asyncio.AbstractEventLoop` as the cluster uses."""

    def __init__(self, name: str, host: Host, fabric: Fabric) -> None:
        self.name = name
        self.host = host
        self.ends: dict[End, None] = {}
        self.is_alive = True
        self.after_turn: Callable[[], None] = lambda: None
        # Called when the disk's fuse has run out under it. It must kill the process.
        self.on_fuse: Callable[[], None] = self.kill
        self.on_death: Callable[[], None] = lambda: None
        self._loop = cast(asyncio.AbstractEventLoop, self)
        self._fabric, self._world = fabric, fabric.world
        self._ready: deque[asyncio.Handle] = deque()
        self._tasks: dict[asyncio.Task[Any], None] = {}
        self._doors: list[Door] = []
        self._is_due = False
        self._thaws_at = 0.0

    def freeze(self, seconds: float) -> None:
        self._thaws_at = max(self._thaws_at, self._world.now + seconds)

    def kill(self, is_silent: bool = False) -> None:
        if not self.is_alive:
            return
        self.is_alive = False
        for door in self._doors:
            door.close()
        for end in list(self.ends):
            end.sever(is_silent)
        self.host.disk.is_detached = True
        with self._running():
            for task in self._tasks:  # Left to the collector, they would end at a random time.
                with contextlib.suppress(Exception, asyncio.CancelledError):
                    cast(Coroutine[Any, Any, Any], task.get_coro()).close()
            self.on_death()
        self.host.disk.is_detached = False
        self._ready.clear()

    def time(self) -> float:
        return self._world.now

    def get_debug(self) -> bool:
        return False

    def is_closed(self) -> bool:
        return False

    def create_future(self) -> "asyncio.Future[Any]":
        return asyncio.Future(loop=self._loop)

    def create_task(self, work: Coroutine[Any, Any, Any], **options: Any) -> "asyncio.Task[Any]":
        task = asyncio.Task(work, loop=self._loop, **options)
        if self.is_alive:
            self._tasks[task] = None
            task.add_done_callback(self._reap)
        else:
            work.close()
        return task

    def call_soon(self, callback: Callable[..., object], /, *args: Any, context: Any = None) -> Any:
        handle = asyncio.Handle(callback, args, self._loop, context)
        self._make_ready(handle)
        return handle

    def call_later(self, delay: float, callback: Callable[..., object], *args: Any) -> Any:
        handle = asyncio.TimerHandle(self.time() + delay, callback, args, self._loop)
        self._world.after(max(delay, 0), partial(self._make_ready, handle))
        return handle

    def call_at(self, when: float, callback: Callable[..., object], *args: Any) -> Any:
        return self.call_later(when - self.time(), callback, *args)

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        if "handle" in context:
            self._report(context["exception"])

    async def create_server(self, accept: Callable[[], Any], host: str, port: int) -> Door:
        self._doors.append(self._fabric.listen(self, accept, port))
        return self._doors[-1]

    async def create_connection(self, make: Callable[[], Any], host: str, port: int) -> None:
        protocol = make()
        await asyncio.sleep(_BUSY_SECONDS)
        while self._fabric.connect(self, protocol, port) is None:
            await asyncio.sleep(_REDIAL_SECONDS)

    def _timer_handle_cancelled(self, handle: asyncio.TimerHandle) -> None:
        """The handle stays on the agenda, and is passed over."""

    def _make_ready(self, handle: asyncio.Handle) -> None:
        if self.is_alive and not handle.cancelled():
            self._ready.append(handle)
            if not self._is_due:
                self._is_due = True
                self._world.after(self._world.random.random() * _BUSY_SECONDS, self._turn)

    def _turn(self) -> None:
        if self._thaws_at > self._world.now:
            self._world.after(self._thaws_at - self._world.now + _BUSY_SECONDS, self._turn)
            return
        ready, disk = self._ready, self.host.disk
        with self._running():
            while ready and not disk.is_detached:
                if not (handle := ready.popleft()).cancelled():
                    handle._run()
        self._is_due = False
        if self.is_alive:
            self.after_turn()
        if disk.is_detached:
            self.on_fuse()

    @contextlib.contextmanager
    def _running(self) -> Iterator[None]:
        asyncio._set_running_loop(self._loop)
        self._world.running = self.name
        try:
            yield
        finally:
            asyncio._set_running_loop(None)

    def _reap(self, task: "asyncio.Task[Any]") -> None:
        del self._tasks[task]
        error = None if task.cancelled() else task.exception()
        if error is not None and not isinstance(error, BerylError):
            self._report(error)

    def _report(self, error: BaseException) -> None:
        if self.is_alive and not isinstance(error, Death):
            self._world.fail(f"{self.name} has raised {error!r}")
