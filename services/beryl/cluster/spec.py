"""The shape of one running cluster, which every actor is given."""

import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path

from beryl.cluster.shift import TICK_SECONDS
from beryl.gateway.options import GatewayOptions, SiteOptions
from beryl.journal.store import SEGMENT_BYTES
from beryl.model.sources import (
    BRIDGE,
    COORDINATOR,
    FIX,
    gateway_name,
    risk_name,
    second_copy,
    shard_name,
    source_of,
    split_name,
)

# The Ray resources that mark the nodes of the first copies and of the second.
NODE_A, NODE_B = "beryl-a", "beryl-b"
_PROMOTION_SECONDS = 1.0


@dataclass(frozen=True)
class BrokerOptions:
    address: str
    token: str = field(default="", repr=False)
    # The authority that signed the broker's certificate. With none there is no TLS.
    ca: Path | None = None


@dataclass(frozen=True)
class ClusterSpec:
    data: Path
    logs: Path
    shards: int = 2
    gateways: tuple[GatewayOptions, ...] = (GatewayOptions(),)
    segment_bytes: int = SEGMENT_BYTES
    risk_partitions: int = 1
    # The folder of the second copies, if there are any.
    standby_data: Path | None = None
    # A copy that has been silent for this many ticks is given up by the other.
    failover_ticks: int = 10
    dr: SiteOptions | None = None
    broker: BrokerOptions | None = None
    # Where traces go, if anywhere, and how many each gateway starts of its own accord.
    otlp: str = ""
    traces_per_second: float = 1.0
    # Each part is run by a command of its own, and not all by one.
    is_in_pods: bool = False
    # The clock then moves only when an operator sets it.
    manual_clock: bool = False
    secret: bytes = field(default_factory=lambda: secrets.token_bytes(32), repr=False)
    namespace: str = field(default_factory=lambda: f"beryl-{secrets.token_hex(4)}")

    @property
    def risk_grace(self) -> float:
        """How long orders wait for a risk partition's standby before they are refused."""
        return self.failover_ticks * TICK_SECONDS + _PROMOTION_SECONDS if self.standby else 0.0

    @property
    def standby(self) -> bool:
        return self.standby_data is not None

    @property
    def has_fix(self) -> bool:
        return self.gateways[0].fix is not None

    @property
    def fix_addresses(self) -> list[str]:
        return [options.fix_address for options in self.gateways if options.fix]

    @property
    def source_names(self) -> list[str]:
        return [COORDINATOR, *self.shard_names, *self.risk_names, *([FIX] if self.has_fix else [])]

    @property
    def shard_names(self) -> list[str]:
        return [shard_name(index) for index in range(self.shards)]

    @property
    def risk_names(self) -> list[str]:
        return [risk_name(index) for index in range(self.risk_partitions)]

    @property
    def gateway_names(self) -> list[str]:
        return [gateway_name(index) for index in range(len(self.gateways))]

    @property
    def copy_names(self) -> list[str]:
        return [name for source in self.source_names for name in sorted(self.copies_of(source))]

    @property
    def part_names(self) -> list[str]:
        return [*self.copy_names, *self.gateway_names, *([BRIDGE] if self.dr else [])]

    def grown(self, shards: int) -> "ClusterSpec":
        """Shards that have been added while it ran are not in its config."""
        return replace(self, shards=shards) if shards > self.shards else self

    def copies_of(self, source: str) -> list[str]:
        """The one that leads in a new exchange comes first. The two nodes take turns at that."""
        if not self.standby:
            return [source]
        copies = [source, second_copy(source)]
        return copies[::-1] if split_name(source)[1] % 2 else copies

    def folder_of(self, copy: str) -> Path:
        source = source_of(copy)
        return (self.data if copy == source else self.standby_data or self.data) / source

    def node_of(self, part: str) -> str:
        """Empty for the node on which the exchange was started."""
        if not self.standby or part == COORDINATOR or part not in self.copy_names:
            return ""
        return NODE_A if part == source_of(part) else NODE_B
