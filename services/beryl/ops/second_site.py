"""Sets up a disaster-recovery site, and copies of a site for members' tests (Rule 321)."""

import secrets
import shutil
from pathlib import Path

from beryl.cluster.site_file import read_seen, read_site, write_seen, write_site
from beryl.config.deriving import derive_folder, pair_folders
from beryl.config.reading import read_config
from beryl.journal.copying import copy_journal
from beryl.journal.replay import check_bytes
from beryl.links.listener import LOOPBACK
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.ops.local import spare_ports, spec_of

# By default, how far above the first site's gateway the others listen.
_BRIDGE_STEP, _SITE_STEP, _REHEARSAL_STEP = 90, 100, 200
_HIGHEST_PORT = 65_000


def add_site(
    first: Path, second: Path, own: str, other: str, port: int | None, synchronous: bool
) -> None:
    """Empty addresses, and no port, give a pair that can run on one host."""
    base = read_config(first).gateway.port
    bridges = [base + _BRIDGE_STEP, base + _SITE_STEP + _BRIDGE_STEP]
    if not 0 < base <= _HIGHEST_PORT:
        base, bridges = 0, spare_ports(2)
    addresses = own or f"{LOOPBACK}:{bridges[0]}", other or f"{LOOPBACK}:{bridges[1]}"
    port = (base and base + _SITE_STEP) if port is None else port
    pair_folders(first, second, addresses, port, synchronous)
    write_site(spec_of(read_config(second), second).data, m.Site(role=e.SITE_ROLE_FOLLOWER))


def copy_site(source: Path, target: Path, port: int | None) -> dict[str, int]:
    """Only reads the source, which may be running. Returns the records of each journal."""
    config = read_config(source)
    spec = spec_of(config, source)
    site = read_site(spec.data)
    if site is None or site.role != e.SITE_ROLE_FOLLOWER or not site.paired:
        raise InputError(f"{source} is not a follower site that has caught up")
    base = config.gateway.port if config.gateway.port <= _HIGHEST_PORT else 0
    port = (base and base + _REHEARSAL_STEP) if port is None else port
    derive_folder(source, target, port, is_rehearsal=True)
    data = spec_of(read_config(target), target).data
    try:
        # Under another name, no site of the real exchange will have anything to do with it.
        write_site(
            data, m.Site(secrets.token_hex(8), site.term, e.SITE_ROLE_REHEARSAL, shards=site.shards)
        )
        if seen := read_seen(spec.data):
            write_seen(data, seen)
        names = spec.grown(site.shards).source_names
        for name in names:
            copy_journal(spec.data / name, data / name, shares_archive=False)
        return {name: check_bytes(data / name).end.record for name in names}
    except BaseException:
        shutil.rmtree(target)
        raise
