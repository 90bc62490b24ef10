"""beryl broker"""

import asyncio
from typing import Annotated

import typer

from beryl.cli.output import Json, emit, stop_on_signal
from beryl.model.dates import SECOND, parse_duration
from beryl.sandbox.agenda import simulated_result


def broker(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 7780,
    fill: Annotated[int, typer.Option(min=0, max=100, help="The percentage that fills.")] = 100,
    delay: Annotated[str, typer.Option(help="How long each answer takes.")] = "0s",
    reject: Annotated[bool, typer.Option("--reject", help="Reject every route.")] = False,
    as_json: Json = False,
) -> None:
    """Serve a simulated routing broker on loopback, until Ctrl-C or SIGTERM."""
    from beryl.ops.broker import SimulatedBroker, serving

    each_way = parse_duration(delay) / SECOND / 2
    simulated = SimulatedBroker(lambda r: simulated_result(r, fill, reject), lambda: each_way)

    async def serve() -> None:
        async with serving(simulated, port) as address:
            emit(as_json, {"address": address}, f"Ready: listening on {address}")
            await asyncio.to_thread(stop.wait)

    with stop_on_signal() as stop:
        asyncio.run(serve())
