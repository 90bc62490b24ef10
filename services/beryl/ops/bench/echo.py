"""A gRPC stream that only echoes, in a process of its own: the floor under any gateway."""

import asyncio
import contextlib
import sys
from collections import deque
from collections.abc import AsyncIterator, Callable
from typing import Any

import grpc
import uvloop

_SERVICE, _METHOD = "bench.Echo", "Echo"
_ORDER_SIZED = bytes(64)


@contextlib.asynccontextmanager
async def echo_stream() -> AsyncIterator[Callable[[], "asyncio.Future[None]"]]:
    """Gives a function that sends one message, and returns a future for its echo."""
    pipe = asyncio.subprocess.PIPE
    server = await asyncio.create_subprocess_exec(
        sys.executable, "-m", __name__, stdin=pipe, stdout=pipe, start_new_session=True
    )
    assert server.stdin is not None and server.stdout is not None
    loop = asyncio.get_running_loop()
    waiting: deque[asyncio.Future[None]] = deque()
    unsent = asyncio.Semaphore(0)

    def send() -> "asyncio.Future[None]":
        waiting.append(loop.create_future())
        unsent.release()
        return waiting[-1]

    async def write(call: Any) -> None:
        while await unsent.acquire():
            await call.write(_ORDER_SIZED)

    async def read(call: Any) -> None:
        while isinstance(await call.read(), bytes):
            waiting.popleft().set_result(None)

    try:
        address = f"127.0.0.1:{int(await server.stdout.readline())}"
        async with grpc.aio.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            method: Any = channel.stream_stream(f"/{_SERVICE}/{_METHOD}")
            call = method()
            tasks = [loop.create_task(write(call)), loop.create_task(read(call))]
            try:
                yield send
            finally:
                for task in tasks:
                    task.cancel()
    finally:
        server.stdin.close()
        await server.wait()


async def _serve() -> None:
    """Runs until its standard input closes, so that it cannot outlive the benchmark."""

    async def echo(_: object, context: Any) -> None:
        while isinstance(data := await context.read(), bytes):
            await context.write(data)

    methods: dict[str, Any] = {_METHOD: grpc.stream_stream_rpc_method_handler(echo)}
    server = grpc.aio.server(handlers=[grpc.method_handlers_generic_handler(_SERVICE, methods)])
    port = server.add_insecure_port("127.0.0.1:0")
    await server.start()
    print(port, flush=True)
    await asyncio.to_thread(sys.stdin.read)
    await server.stop(None)


if __name__ == "__main__":
    uvloop.run(_serve())
