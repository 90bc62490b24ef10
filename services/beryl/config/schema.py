"""What the config file may say. docs/operating.md describes each key."""

import datetime
from decimal import Decimal

from pydantic import BaseModel, ConfigDict, Field

from beryl.model.enums import FEED_WORDS
from beryl.model.limits import MAX_SHARDS

DEFAULT_PORT = 7700
# How far above the gateways' ports those for FIX lie, unless the config says.
FIX_STEP = 50
# The same for the metrics and for the console.
METRICS_STEP, CONSOLE_STEP = 70, 80


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class ClusterSection(Section):
    shards: int = Field(default=2, ge=1, le=MAX_SHARDS)
    gateways: int = Field(default=1, ge=1, le=64)
    risk_partitions: int = Field(default=1, ge=1, le=64)
    data: str = "data"
    standby: bool = False
    standby_data: str = "data-b"
    failover_ms: int = Field(default=1000, ge=300, le=60_000)
    segment_mib: int = Field(default=64, ge=1, le=1024)
    ray_address: str = ""
    ray_temp_dir: str = ""


class DrSection(Section):
    listen: str
    other: str
    synchronous: bool = False
    certificate: str = "dr/site.pem"
    key: str = "dr/site.key"
    ca: str = "dr/ca.pem"


class BrokerSection(Section):
    address: str
    token_file: str = ""
    ca: str = ""


class TlsSection(Section):
    certificate: str
    key: str
    client_ca: str = ""


class GatewaySection(Section):
    host: str = "127.0.0.1"
    port: int = Field(default=DEFAULT_PORT, ge=0, le=65535)
    allow: list[str] = []
    backlog_mib: int = Field(default=32, ge=1, le=1024)
    tls: TlsSection | None = None


class FixSection(Section):
    port: int | None = Field(default=None, ge=0, le=65535)
    comp_id: str = "BERYL"


class UdpSection(Section):
    a: str
    b: str = ""
    feeds: list[str] = Field(default=list(FEED_WORDS.values()), min_length=1)
    interface: str = "127.0.0.1"
    ttl: int = Field(default=1, ge=0, le=255)


class TelemetrySection(Section):
    host: str = "127.0.0.1"
    port: int | None = Field(default=None, ge=0, le=65535)
    otlp: str = Field(default="", pattern=r"^(https?://\S+)?$")
    traces_per_second: float = Field(default=1.0, ge=0, le=100)


class ConsoleSection(Section):
    enabled: bool = True
    port: int | None = Field(default=None, ge=0, le=65535)


class ClassEntry(Section):
    underlying: str
    ticks: str | None = None
    allocation: str = "pro-rata"
    overlays: list[str] = []
    plmm: str = ""
    min_quote: int | None = None
    style: str | None = None
    close: str | None = None
    complex_auctions: bool = True
    derived_orders: bool = False
    legging: int = 3
    shard: int | None = None
    symbols: list[str] = []


class MemberEntry(Section):
    mpid: str
    firm: str = ""
    role: str = "eem"
    appointments: list[str] | None = None
    ssp: bool = False
    mpo: bool = False
    resubmit: int = 0
    clearing_firm: str = ""


class PortEntry(Section):
    name: str
    mpid: str = ""
    roles: list[str]
    token_hash: str
    allow: list[str] = []
    type: str = "full"
    firms: list[str] = []


class GroupEntry(Section):
    name: str
    mpids: list[str]
    owner: str = ""
    clearing: bool = False
    controller: str = ""


class RpmEntry(Section):
    subject: str
    metric: str
    limit: int
    window: str
    action: str = "block"
    warn: int = 0
    name: str = ""


class LimitsEntry(Section):
    firm: str
    underlying: str = ""
    order_size: int | None = None
    cross_size: int | None = None
    open_orders: int | None = None
    open_contracts: int | None = None
    complex_order_size: int | None = None
    complex_cross_size: int | None = None
    complex_open_orders: int | None = None
    complex_open_contracts: int | None = None


class Arm2FirmEntry(Section):
    firm: str
    classes: int
    window: str


class RateEntry(Section):
    origin: str = ""
    underlying: str = ""
    trade: str = ""
    maker: Decimal = Decimal(0)
    taker: Decimal = Decimal(0)


class FeesSection(Section):
    marketing: Decimal = Decimal(0)
    rates: list[RateEntry] = []


class Config(Section):
    version: int = Field(default=1, ge=1, le=1)
    trading_date: datetime.date | None = None
    chains: list[str] = []
    open_at_start: bool = True
    cluster: ClusterSection = ClusterSection()
    gateway: GatewaySection = GatewaySection()
    fix: FixSection | None = None
    udp: UdpSection | None = None
    telemetry: TelemetrySection = TelemetrySection()
    console: ConsoleSection = ConsoleSection()
    dr: DrSection | None = None
    broker: BrokerSection | None = None
    fees: FeesSection | None = None
    settings: dict[str, str | int | float] = {}
    classes: list[ClassEntry] = []
    members: list[MemberEntry] = []
    ports: list[PortEntry] = []
    groups: list[GroupEntry] = []
    rpm: list[RpmEntry] = []
    limits: list[LimitsEntry] = []
    arm2_firm: list[Arm2FirmEntry] = []

    def port_beside(self, given: int | None, step: int) -> int:
        """One that is not given follows the gateways', and is any free one if theirs is."""
        return (self.gateway.port and self.gateway.port + step) if given is None else given
