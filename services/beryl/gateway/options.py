"""Where and how a gateway, or the bridge to the other site, listens."""

import dataclasses
import errno
import ipaddress
import itertools
import secrets
import socket
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from beryl.directory.validation import parse_networks
from beryl.model.addresses import split_address
from beryl.model.errors import InputError

SITE_NAME = "beryl-site"
# Free ports come from below those that the kernel hands out, which any new socket might take
# while a gateway is down. They come in turn, so that none is given twice, and leave room for
# gateways on the ports that follow.
_SPARE_PORTS = range(20_000, 32_000, 4)
_next_spare = itertools.count(secrets.randbelow(len(_SPARE_PORTS)))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class ServerTls:
    certificate: Path
    key: Path
    # With it, a client must show a certificate that this authority signed.
    client_ca: Path | None = None

    def check(self) -> None:
        for path in (self.certificate, self.key, self.client_ca):
            if path is not None and not path.is_file():
                raise InputError(f"the TLS file {path} does not exist")
        self.context()

    def context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
            if self.client_ca is not None:
                context.load_verify_locations(self.client_ca)
                context.verify_mode = ssl.CERT_REQUIRED
        except OSError as error:
            files = f"{self.certificate} and {self.key}"
            raise InputError(f"cannot use the TLS files {files}: {error}") from None
        return context


@dataclass(frozen=True)
class FixOptions:
    # Zero asks for any free port.
    port: int
    comp_id: str


@dataclass(frozen=True)
class UdpOptions:
    # Each is a host, and the first of the feeds' ports.
    channels: tuple[tuple[str, int], ...]
    feeds: tuple[int, ...]
    interface: str
    ttl: int


@dataclass(frozen=True)
class GatewayOptions:
    host: str = "127.0.0.1"
    # Zero asks for any free port.
    port: int = 0
    tls: ServerTls | None = None
    insecure: bool = False
    # Addresses or networks that may call. Empty allows any.
    allow: tuple[str, ...] = ()
    # Bytes that may wait for one client before it is dropped.
    backlog_bytes: int = 32 << 20
    fix: FixOptions | None = None
    udp: UdpOptions | None = None

    @property
    def bind_address(self) -> str:
        return _join(self.host, self.port)

    @property
    def address(self) -> str:
        """How a client on the same machine reaches it."""
        return local_address(self.host, self.port)

    @property
    def fix_address(self) -> str:
        """The same for FIX, or empty."""
        return "" if self.fix is None else local_address(self.host, self.fix.port)

    def check(self) -> None:
        if not (is_loopback(self.host) or self.tls or self.insecure):
            raise InputError(
                f"listening on {self.host} without TLS would send tokens in the clear; "
                "set [gateway.tls], or pass --insecure"
            )
        if self.tls is not None:
            self.tls.check()
        parse_networks(self.allow)
        self.with_real_port()

    def with_real_port(self, hint: str = "--port 0 picks a free port") -> Self:
        port, fix = _real_port(self.host, self.port, hint), self.fix
        if fix is not None:
            if fix.port == port:
                raise InputError(f"gateway.port and fix.port cannot both be {port}")
            fix = dataclasses.replace(fix, port=_real_port(self.host, fix.port, "set fix.port"))
        return dataclasses.replace(self, port=port, fix=fix)


@dataclass(frozen=True)
class SiteOptions:
    # Each is HOST:PORT.
    listen: str
    other: str
    # Both sites' certificates are for SITE_NAME, and signed by the authority.
    tls: ServerTls
    synchronous: bool = False

    def check(self) -> None:
        self.tls.check()
        split_address(self.other, "dr.other")
        GatewayOptions(*split_address(self.listen, "dr.listen")).with_real_port("set dr.listen")

    def files(self) -> tuple[bytes, bytes, bytes]:
        """The authority, the key and the certificate."""
        assert self.tls.client_ca is not None
        authority, key, certificate = self.tls.client_ca, self.tls.key, self.tls.certificate
        return authority.read_bytes(), key.read_bytes(), certificate.read_bytes()


def _real_port(host: str, wanted: int, hint: str) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for _ in _SPARE_PORTS:
        port = wanted or _SPARE_PORTS[next(_next_spare) % len(_SPARE_PORTS)]
        try:
            with socket.socket(family) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((host, port))
                return port
        except (OSError, OverflowError) as error:
            if wanted or getattr(error, "errno", None) != errno.EADDRINUSE:
                fault = f"cannot listen on {_join(host, wanted)}: {error}; {hint}"
                raise InputError(fault) from None
    raise InputError("no TCP port is free")


def local_address(host: str, port: int) -> str:
    """How a client on the same machine reaches what listens there."""
    return _join({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port)


def _join(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
