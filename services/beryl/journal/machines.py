"""The state machines that a journal can hold, by name."""

import hashlib
from collections.abc import Mapping
from typing import Protocol

from beryl.directory.directory import Directory
from beryl.engine.shard import Shard
from beryl.fix.keeper import Keeper
from beryl.journal.frames import JournalError
from beryl.model import messages as m
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, FIX, split_name
from beryl.risk.machine import Risk
from beryl.wire import decode, encode


class Machine(Protocol):
    """Pure and deterministic: the same stamped commands always give the same events and state."""

    @property
    def sequence(self) -> int:
        """The number of events so far."""

    @property
    def stamp(self) -> int:
        """The stamp of the last command."""

    @property
    def following(self) -> Mapping[str, int]:
        """The last event of each other source that it has acted on."""

    def apply(self, stamp: int, command: m.Command) -> list[m.Event]: ...

    def snapshot(self) -> Message: ...


def build_machine(name: str, state: bytes | None) -> Machine:
    """A new machine, or the one that an encoded snapshot describes."""
    kind, index = split_name(name)
    if kind == COORDINATOR:
        return Directory(None if state is None else decode(m.DirectorySnapshot, state))
    if kind == "shard":
        return Shard(index, None if state is None else decode(m.ShardSnapshot, state))
    if kind == "risk":
        return Risk(index, None if state is None else decode(m.RiskSnapshot, state))
    if name == FIX:
        return Keeper(None if state is None else decode(m.FixSnapshot, state))
    raise JournalError(f'this version of Beryl cannot read the journal of a "{name}"')


def state_hash(state: bytes) -> str:
    return hashlib.sha256(state).hexdigest()


def hash_of(machine: Machine) -> str:
    return state_hash(encode(machine.snapshot()))
