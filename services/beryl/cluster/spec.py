"""The shape of one running cluster, which every actor is given."""

import secrets
from dataclasses import dataclass, field
from pathlib import Path

from beryl.gateway.options import GatewayOptions
from beryl.journal.store import SEGMENT_BYTES
from beryl.model.sources import COORDINATOR, gateway_name, risk_name, shard_name


@dataclass(frozen=True)
class ClusterSpec:
    data: Path
    logs: Path
    shards: int = 2
    gateways: tuple[GatewayOptions, ...] = (GatewayOptions(),)
    segment_bytes: int = SEGMENT_BYTES
    risk_partitions: int = 1
    # The clock then moves only when an operator sets it.
    manual_clock: bool = False
    secret: bytes = field(default_factory=lambda: secrets.token_bytes(32), repr=False)
    namespace: str = field(default_factory=lambda: f"beryl-{secrets.token_hex(4)}")

    @property
    def source_names(self) -> list[str]:
        return [COORDINATOR, *self.shard_names, *self.risk_names]

    @property
    def shard_names(self) -> list[str]:
        return [shard_name(index) for index in range(self.shards)]

    @property
    def risk_names(self) -> list[str]:
        return [risk_name(index) for index in range(self.risk_partitions)]

    @property
    def gateway_names(self) -> list[str]:
        return [gateway_name(index) for index in range(len(self.gateways))]
