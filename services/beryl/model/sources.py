"""The names of the parts of an exchange. A part with a journal is a source of events."""

from typing import Final

COORDINATOR: Final = "coordinator"


def shard_name(index: int) -> str:
    return f"shard-{index}"


def risk_name(index: int) -> str:
    return f"risk-{index}"


def gateway_name(index: int) -> str:
    return f"gateway-{index}"


def split_name(name: str) -> tuple[str, int]:
    """The kind and the index: ("shard", 2) for "shard-2"."""
    kind, _, index = name.partition("-")
    return kind, int(index or 0)
