"""The names of the journaled parts of an exchange. Each is a folder, an actor and a source."""

from typing import Final

COORDINATOR: Final = "coordinator"


def shard_name(index: int) -> str:
    return f"shard-{index}"


def split_name(name: str) -> tuple[str, int]:
    """The kind and the index: ("shard", 2) for "shard-2"."""
    kind, _, index = name.partition("-")
    return kind, int(index or 0)
