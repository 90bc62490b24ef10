"""The SDK: an asyncio client and a blocking one, which batch, reconnect, resend and resume."""

from beryl.client.aio import AsyncClient
from beryl.client.blocking import Client
from beryl.client.connection import Tls

__all__ = ["AsyncClient", "Client", "Tls"]
