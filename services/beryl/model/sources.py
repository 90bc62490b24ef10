"""The names of the parts of an exchange. A part with a journal is a source of events."""

from typing import Final

COORDINATOR: Final = "coordinator"
# The coordinator's service that grants leases and knows where every part is.
REGISTRAR: Final = "registrar"
BRIDGE: Final = "bridge"
# The source that keeps the FIX sessions.
FIX: Final = "fix-0"
# The cursor whose sequence is a site's term.
SITE: Final = "site"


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


def second_copy(source: str) -> str:
    """A source's first copy has the source's own name. Either may be the primary."""
    return f"{source}.b"


def source_of(copy: str) -> str:
    return copy.partition(".")[0]
