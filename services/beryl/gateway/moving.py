"""The operator's move of a class. Every step is safe to repeat."""

import contextlib

from beryl.directory.validation import check_shard, listed_class
from beryl.gateway.backend import Backend
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError
from beryl.model.limits import MAX_SHARDS
from beryl.model.sources import shard_name

_UP_SECONDS, _START_SECONDS = 5.0, 60.0


async def move_class(backend: Backend, author: str, move: m.MoveClass) -> m.ApplyResponse:
    """The class cannot trade until it has arrived, so both shards must be up."""
    directory = backend.directory
    source = listed_class(directory, move.underlying).shard or 0
    check_shard(move.shard, min(len(backend.shards) + 1, MAX_SHARDS))
    with contextlib.closing(Peer(backend.roster.network, shard_name(move.shard))) as target:
        if move.shard == len(backend.shards):
            await backend.roster.registrar.ask(m.AskGrow(move.shard + 1), m.ApplyResponse)
            await _check_up(target, _START_SECONDS)
            await backend.coordinator.ask(m.AskGrow(move.shard + 1), m.ApplyResponse)
        for shard in (backend.shards[source], target) if source != move.shard else ():
            await _check_up(shard, _UP_SECONDS)
        await backend.coordinator.ask(m.AskChange(author, move), m.ApplyResponse)
        await target.ask(m.AskSettled(directory.last_move), m.Head)
    return m.ApplyResponse()


async def _check_up(shard: Peer, patience: float) -> None:
    try:
        await shard.ask(m.AskHead(), m.Head, patience)
    except UnavailableError as error:
        raise InputError(f"the class has not been moved, because {error}") from None
