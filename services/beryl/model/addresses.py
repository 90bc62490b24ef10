"""Network addresses as people write them."""

import ipaddress

from beryl.model.errors import InputError
from beryl.model.feeds import FEEDS

_PORTS = 65536


def split_address(address: str, what: str) -> tuple[str, int]:
    host, _, port = address.strip().rpartition(":")
    if not (host and port.isascii() and port.isdecimal() and 0 < int(port[:6]) < _PORTS):
        raise InputError(f'{what} must be HOST:PORT, not "{address[:60]}"')
    return host.strip("[]"), int(port)


def ipv4(host: str, what: str) -> str:
    try:
        return str(ipaddress.IPv4Address(host.strip()))
    except ValueError:
        raise InputError(f'{what} must be an IPv4 address, not "{host[:60]}"') from None


def split_channel(address: str, what: str) -> tuple[str, int]:
    """A UDP channel: a multicast group or one receiver, and the first of the feeds' ports."""
    host, port = split_address(address, what)
    if port + len(FEEDS) > _PORTS:
        raise InputError(
            f"{what} takes {len(FEEDS)} ports from {port} on, and there are not so many"
        )
    return ipv4(host, f"the host of {what}"), port
