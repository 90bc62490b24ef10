"""How a part that keeps nothing durable restarts: it exits, and Ray starts it again."""

import asyncio
import os

from beryl.model import messages as m

# Time for the answer to be passed on to the operator, perhaps by this very process.
_FAREWELL_SECONDS = 0.1


def exit_soon() -> m.RestartResponse:
    asyncio.get_running_loop().call_later(_FAREWELL_SECONDS, os._exit, os.EX_OK)
    return m.RestartResponse()
