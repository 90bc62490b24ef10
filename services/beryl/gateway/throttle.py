"""Holds each port to its rate of requests.

Past it the gateway stops reading, and rejects nothing: a request may be the resend of one that has
had its effect, which only its shard can tell.
"""

import asyncio

_BURST_SECONDS = 1.0


class Throttle:
    def __init__(self) -> None:
        # When the port will have earned all that it has sent.
        self._due = float("-inf")

    def spend(self, requests: int, rate: int) -> None:
        earliest = asyncio.get_running_loop().time() - _BURST_SECONDS
        self._due = max(self._due, earliest) + requests / rate

    async def wait(self) -> None:
        while (early := self._due - asyncio.get_running_loop().time()) > 0:
            await asyncio.sleep(max(early, 0.001))
