"""Asks a running site's coordinator, from outside any of its parts."""

import asyncio
from collections.abc import Coroutine
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from beryl.cluster.site_file import read_control
from beryl.links.peer import Network, Peer
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.model.message import Message
from beryl.model.sources import REGISTRAR

M = TypeVar("M", bound=Message)
R = TypeVar("R")

_DIAL_SECONDS = 3.0
_ANSWER_SECONDS = 600.0


def run_apart(work: Coroutine[Any, Any, R]) -> R:
    """On a loop and a thread of its own, because the caller may have a loop already."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, work).result()


async def ask_site(data: Path, question: m.Question, answer: type[M]) -> M:
    """It needs no gateway and no Ray, only the right to read the site's data folder."""
    secret = read_control(data)[1]

    async def locate(name: str) -> m.Address | None:
        try:
            return read_control(data)[0]
        except UnavailableError:
            return None

    registrar = Peer(Network(secret, locate), REGISTRAR)
    try:
        try:
            await registrar.until_up(_DIAL_SECONDS)
        except UnavailableError:
            raise UnavailableError(f"the site with the data in {data} does not answer") from None
        return await registrar.ask(question, answer, _ANSWER_SECONDS)
    finally:
        registrar.close()
