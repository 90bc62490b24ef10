"""The gRPC line to a routing broker."""

import math

from beryl.client.connection import Connection, Tls
from beryl.cluster.spec import BrokerOptions
from beryl.model import messages as m


class BrokerLine:
    """Its calls try again for as long as the broker cannot be reached."""

    def __init__(self, options: BrokerOptions) -> None:
        tls = None if options.ca is None else Tls(options.ca)
        self._connection = Connection([options.address], options.token, tls, math.inf)

    async def route(self, route: m.RouteOrder) -> m.RouteResult:
        result: m.RouteResult = await self._connection.call(route)
        return result

    async def cancel(self, cancel: m.RouteCancel) -> m.RouteResult:
        result: m.RouteResult = await self._connection.call(cancel)
        return result
