"""Restarts a site's parts one at a time, each only when the site is whole."""

import time
from collections.abc import Callable
from typing import Any

from beryl.model.errors import UnavailableError, unknown
from beryl.model.sources import COORDINATOR
from beryl.vocabulary.desks import Operator

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 600.0
_SETTLED_ROLES = "primary", "standby", "gateway", "bridge"

Parts = dict[str, dict[str, Any]]


def parts_of(admin: Operator) -> Parts:
    """Empty while the coordinator is down."""
    site = admin.status()["site"]
    return {each["name"]: each for each in site["parts"]} if site else {}


def unsettled(parts: Parts, gone: Parts | None = None) -> list[str]:
    """The parts that are not yet in their lasting roles, or are still their processes in `gone`."""
    old = {(name, each["pid"]) for name, each in (gone or {}).items()}
    odd = [n for n, p in parts.items() if p["role"] not in _SETTLED_ROLES or (n, p["pid"]) in old]
    return odd if parts else [COORDINATOR]


def until_whole(admin: Operator, gone: Parts | None = None) -> Parts:
    """Until each source has a primary, and any standby is in sync."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while odd := unsettled(parts := parts_of(admin), gone):
        if time.monotonic() > deadline:
            raise UnavailableError(f"{', '.join(odd)} did not come back; see beryl status")
        time.sleep(_POLL_SECONDS)
    return parts


def restart_in_turn(admin: Operator, names: list[str], say: Callable[[str], object]) -> list[str]:
    """With no names, every part. One that is named is restarted even if the site is not whole."""
    parts = parts_of(admin) if names else until_whole(admin)
    for name in names:
        if name not in parts:
            raise unknown("part", name, parts)
    names = names or sorted(parts, key=lambda name: parts[name]["role"] == "primary")
    for name in names:
        say(f"Restarting {name}...")
        admin.restart(name, parts[name]["pid"])
        parts = until_whole(admin, {name: parts[name]})
    return names
