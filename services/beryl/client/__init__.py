"""The SDK: an asyncio client and a blocking one, which batch, reconnect, resend and resume."""

from beryl.client.aio import AsyncClient
from beryl.client.blocking import Client
from beryl.client.connection import Tls
from beryl.client.handler import FeedHandler

__all__ = ["AsyncClient", "Client", "FeedHandler", "Tls"]
