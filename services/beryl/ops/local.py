"""Sets up a cluster from a config: a folder's own, or one that a tool makes for itself."""

import contextlib
import dataclasses
import json
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from beryl.client.folder import ENDPOINTS_FILE, Endpoints
from beryl.cluster.shift import TICK_SECONDS
from beryl.cluster.spec import BrokerOptions, ClusterSpec
from beryl.config.schema import (
    CONSOLE_STEP,
    FIX_STEP,
    METRICS_STEP,
    BrokerSection,
    Config,
    MemberEntry,
    PortEntry,
)
from beryl.directory.validation import check_name
from beryl.gateway.options import (
    FixOptions,
    GatewayOptions,
    ServerTls,
    SiteOptions,
    UdpOptions,
    is_loopback,
)
from beryl.model.addresses import ipv4, split_address, split_channel
from beryl.model.errors import InputError
from beryl.model.feeds import FEEDS
from beryl.ops.monitor import Monitor
from beryl.textfile import read_text
from beryl.vocabulary.changes import hash_token, new_token
from beryl.vocabulary.feed_records import feed_number


def spec_of(config: Config, folder: Path, insecure: bool = False) -> ClusterSpec:
    """Paths in a config are relative to its folder."""
    folder = folder.resolve()
    gateway, tls = config.gateway, None
    if files := gateway.tls:
        authority = folder / files.client_ca if files.client_ca else None
        tls = ServerTls(folder / files.certificate, folder / files.key, authority)
    gateways = tuple(
        GatewayOptions(
            gateway.host,
            gateway.port and gateway.port + index,
            tls,
            insecure,
            tuple(gateway.allow),
            gateway.backlog_mib << 20,
            _fix_options(config, index),
            _udp_options(config, index),
        )
        for index in range(config.cluster.gateways)
    )
    cluster, dr = config.cluster, None
    if config.dr is not None:
        site = config.dr
        proof = ServerTls(folder / site.certificate, folder / site.key, folder / site.ca)
        dr = SiteOptions(site.listen.strip(), site.other.strip(), proof, site.synchronous)
    data, second = (folder / cluster.data).resolve(), (folder / cluster.standby_data).resolve()
    if cluster.standby and data == second:
        raise InputError("cluster.standby_data must be another folder than cluster.data")
    return ClusterSpec(
        data,
        folder / "logs",
        cluster.shards,
        gateways,
        cluster.segment_mib << 20,
        cluster.risk_partitions,
        second if cluster.standby else None,
        round(cluster.failover_ms / 1000 / TICK_SECONDS),
        dr,
        None if config.broker is None else _broker_options(config.broker, folder, insecure),
        config.telemetry.otlp,
        config.telemetry.traces_per_second,
    )


def monitor_of(config: Config) -> Monitor:
    return Monitor(config.telemetry.host, config.port_beside(config.telemetry.port, METRICS_STEP))


def console_of(config: Config, spec: ClusterSpec) -> contextlib.AbstractContextManager[str]:
    """Gives its URL, or nothing if it is off. It needs a `ray_session`."""
    if not config.console.enabled:
        return contextlib.nullcontext("")
    from beryl.cluster.actor import backend_of
    from beryl.console.server import serving_console

    # A pod has only its own journal, if any.
    folders = [] if spec.is_in_pods else [spec.data]
    folders += [each for each in [spec.standby_data] if folders and each and each.is_dir()]
    port = config.port_beside(config.console.port, CONSOLE_STEP)
    return serving_console(spec.gateways[0], port, partial(backend_of, spec), folders)


def _fix_options(config: Config, index: int) -> FixOptions | None:
    if config.fix is None:
        return None
    first = config.port_beside(config.fix.port, FIX_STEP)
    return FixOptions(first and first + index, check_name(config.fix.comp_id, "fix.comp_id"))


def _udp_options(config: Config, index: int) -> UdpOptions | None:
    """The first gateway sends A. The second sends B, if there is a second."""
    udp = config.udp
    if udp is None:
        return None
    both = [split_channel(udp.a, "udp.a"), *([split_channel(udp.b, "udp.b")] if udp.b else [])]
    if udp.b and both[0][0] == both[1][0] and abs(both[0][1] - both[1][1]) < len(FEEDS):
        raise InputError(f"udp.a and udp.b must not share a port, and each takes {len(FEEDS)}")
    channels = (
        tuple(both[index :: min(config.cluster.gateways, len(both))]) if index < len(both) else ()
    )
    feeds = tuple(sorted({feed_number(each) for each in udp.feeds}))
    options = UdpOptions(channels, feeds, ipv4(udp.interface, "udp.interface"), udp.ttl)
    return options if channels else None


def _broker_options(broker: BrokerSection, folder: Path, insecure: bool) -> BrokerOptions:
    host, _ = split_address(broker.address, "broker.address")
    if not (broker.ca or is_loopback(host) or insecure):
        raise InputError("a broker beyond loopback needs TLS; set broker.ca, or pass --insecure")
    if broker.ca and not (folder / broker.ca).is_file():
        raise InputError(f"the TLS file {folder / broker.ca} does not exist")
    token = read_text(folder / broker.token_file, 1).strip() if broker.token_file else ""
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{folder / broker.token_file} has characters that no token has")
    return BrokerOptions(broker.address.strip(), token, folder / broker.ca if broker.ca else None)


@contextlib.contextmanager
def announced(folder: Path, spec: ClusterSpec, metrics: str, console: str) -> Iterator[Endpoints]:
    """Tells clients on this machine where the folder's exchange listens."""
    tls = spec.gateways[0].tls
    addresses, certificate = (
        [each.address for each in spec.gateways],
        str(tls.certificate) if tls else "",
    )
    endpoints = Endpoints(addresses, certificate, spec.fix_addresses, metrics, console)
    path = folder / ENDPOINTS_FILE
    draft = path.with_suffix(".tmp")
    draft.write_text(json.dumps(dataclasses.asdict(endpoints)) + "\n", encoding="utf-8")
    draft.replace(path)
    try:
        yield endpoints
    finally:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def scratch_folder(given: Path | None = None) -> Iterator[Path]:
    """The folder that the user named, or one that is removed afterwards."""
    if given is not None:
        yield given
        return
    with tempfile.TemporaryDirectory(prefix="beryl-data-") as folder:
        yield Path(folder)


def spare_ports(count: int) -> list[int]:
    return [GatewayOptions().with_real_port().port for _ in range(count)]


class Guests:
    """Members and ports that a tool adds for itself. Their tokens never leave the process."""

    def __init__(self) -> None:
        self.tokens: dict[str, str] = {}
        self._members: list[MemberEntry] = []
        self._ports: list[PortEntry] = []

    def add_member(self, mpid: str, role: str = "eem", more_roles: Sequence[str] = ()) -> None:
        """With a port of the same name."""
        self._members.append(MemberEntry(mpid=mpid, role=role))
        self.add_port(mpid, ["trading", "quoting", "market-data", *more_roles], mpid)

    def add_port(self, name: str, roles: list[str], mpid: str = "") -> None:
        self.tokens[name] = token = new_token()
        self._ports.append(
            PortEntry(name=name, mpid=mpid, roles=roles, token_hash=hash_token(token))
        )

    def added_to(self, config: Config) -> Config:
        members, ports = [*config.members, *self._members], [*config.ports, *self._ports]
        return config.model_copy(update={"members": members, "ports": ports})
