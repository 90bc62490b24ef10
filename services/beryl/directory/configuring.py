"""Brings the directory in line with a config file, without undoing the operator's live changes."""

from collections.abc import Iterator, Sequence

from beryl.directory.directory import Directory
from beryl.directory.planning import plan
from beryl.model import messages as m
from beryl.model.errors import InputError, required
from beryl.model.settings import ALWAYS_OPEN, HOURS
from beryl.model.symbols import parse_symbol

AUTHOR = "config"
PORT_KEY = "port "


def amendments(
    directory: Directory,
    entries: list[m.ConfiguredChange],
    shards: int,
    seen: Sequence[m.ConfigEntry] = (),
) -> Iterator[m.Amend]:
    """Commands for the entries that are new or changed. Apply each before taking the next.

    A port that has left the file is revoked. Anything else that has left it stays as it is.
    The directory may last have been configured from another site's file. `seen` is then what
    this file said before, and only edits to that count.
    """
    for options in directory.classes.values():
        if (options.shard or 0) >= shards:
            where = f"{options.underlying} is on shard {options.shard}"
            raise InputError(f"{where}, so the exchange needs more than {shards} shards")
    if directory.policy.shards > shards:
        raise InputError(f"the exchange has had {directory.policy.shards} shards, and keeps them")
    if directory.policy.shards < shards:
        yield m.Amend(AUTHOR, m.SetShards(shards))
    before = {each.key: each.digest for each in seen} or dict(directory.config)
    for name in stray_ports(directory, entries):
        if PORT_KEY + name in before:
            yield m.Amend(AUTHOR, m.RemovePort(name), m.ConfigEntry(PORT_KEY + name))
    for each in entries:
        entry = required(each.entry, "entry")
        if entry.digest in (directory.config.get(entry.key), before.get(entry.key)):
            continue
        try:
            changes = _plan(directory, each.change, shards)
        except InputError as error:
            raise InputError(f"{entry.key}: {error}") from None
        yield from (m.Amend(AUTHOR, change) for change in changes)
        yield m.Amend(AUTHOR, None, entry)


def stray_ports(directory: Directory, entries: list[m.ConfiguredChange]) -> list[str]:
    """Those that a config has added, and that this one lacks."""
    keys = {required(each.entry, "entry").key for each in entries}
    lacking = (key for key, digest in directory.config.items() if digest and key not in keys)
    return [key.removeprefix(PORT_KEY) for key in lacking if key.startswith(PORT_KEY)]


def _plan(directory: Directory, change: m.Change | None, shards: int) -> list[m.Change]:
    """Once an exchange has a trading day, only its operator changes the day."""
    if isinstance(change, m.StartDay) and directory.trading_date:
        return []
    if isinstance(change, m.OpenTrading) and (
        directory.closed or directory.settings[HOURS] != ALWAYS_OPEN
    ):
        return []
    if isinstance(change, m.SetRiskPartitions):
        return [change]
    if isinstance(change, m.AddSeries):
        live = [s for s in change.symbols if parse_symbol(s).expiry >= directory.trading_date]
        change = m.AddSeries(change.underlying, live)
    return plan(directory, change, shards)
