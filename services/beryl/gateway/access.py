"""Who is calling, and whether they may."""

import contextlib
import ipaddress
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from urllib.parse import unquote

from beryl.directory.validation import parse_networks
from beryl.gateway.backend import Backend
from beryl.model import messages as m
from beryl.model.enums import PORT_ROLE_WORDS
from beryl.model.errors import AccessError, BerylError
from beryl.telemetry import metrics
from beryl.vocabulary.changes import hash_token

MAX_CALLS_PER_PORT = 1000


class UnknownTokenError(AccessError):
    pass


class OverloadError(BerylError):
    """The caller has taken more than its share of the gateway."""


class Access:
    def __init__(self, backend: Backend, allow: Iterable[str]) -> None:
        self._backend = backend
        self._allow = list(allow)
        self._by_hash: dict[str, m.Port] = {}
        self._calls: Counter[str] = Counter()
        self._streams: Counter[tuple[str, str]] = Counter()
        metrics.SESSIONS.labels("session")
        backend.watchers.add(self._index)

    def admit(self, authorization: str, peer: str, roles: tuple[int, ...]) -> m.Port:
        """The caller's port, which must have one of `roles`, if there are any."""
        if not _allows(self._allow, peer):
            raise AccessError("this address may not use the gateway")
        scheme, _, token = authorization.partition(" ")
        port = self._by_hash.get(hash_token(token.strip())) if scheme.lower() == "bearer" else None
        if port is None:
            raise UnknownTokenError(
                'the token is missing or unknown ("authorization: Bearer TOKEN")'
            )
        if not _allows(port.allow, peer):
            raise AccessError(f"this address may not use port {port.name}")
        if roles and not any(role in port.roles for role in roles):
            needed = " or ".join(PORT_ROLE_WORDS[role] for role in roles)
            raise AccessError(f"port {port.name} lacks the {needed} role")
        return port

    @contextlib.contextmanager
    def counted(self, port: m.Port) -> Iterator[None]:
        if self._calls[port.name] >= MAX_CALLS_PER_PORT:
            raise OverloadError(f"port {port.name} has {MAX_CALLS_PER_PORT} calls open already")
        self._calls[port.name] += 1
        try:
            yield
        finally:
            self._calls[port.name] -= 1

    @contextlib.contextmanager
    def streaming(
        self, port: m.Port, protocol: str, end: Callable[[BerylError], None]
    ) -> Iterator[None]:
        """Counts a stream, and ends it as soon as the operator removes or changes its port."""

        def check() -> None:
            if self._backend.directory.ports.get(port.name) != port:
                end(UnknownTokenError(f"port {port.name} has been removed or changed"))

        self._backend.watchers.add(check)
        self._count(port, protocol, 1)
        try:
            yield
        finally:
            self._backend.watchers.discard(check)
            self._count(port, protocol, -1)

    def _count(self, port: m.Port, protocol: str, change: int) -> None:
        self._streams[port.name, protocol] += change
        self._streams = +self._streams
        self._backend.status.streams = [m.StreamCount(*k, n) for k, n in self._streams.items()]
        metrics.SESSIONS.labels(protocol).inc(change)

    def _index(self) -> None:
        self._by_hash = {port.token_hash: port for port in self._backend.directory.ports.values()}


def _allows(allow: list[str], peer: str) -> bool:
    """gRPC names a peer as ipv4:127.0.0.1:5000 or ipv6:[::1]:5000."""
    if not allow:
        return True
    try:
        address = ipaddress.ip_address(
            unquote(peer).partition(":")[2].rpartition(":")[0].strip("[]")
        )
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return any(address in network for network in parse_networks(allow))
