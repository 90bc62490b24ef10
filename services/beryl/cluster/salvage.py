"""The last resort of a site that has lost acknowledged records: it takes over from itself."""

import itertools
import secrets
from pathlib import Path

from beryl.cluster.site_file import read_site, write_site
from beryl.cluster.site_roles import other_site_leads
from beryl.cluster.spec import ClusterSpec
from beryl.journal.copying import copy_journal
from beryl.journal.folder import DROPPED_FOLDER, SEGMENT_SUFFIX, files, make_folder
from beryl.journal.frames import JournalError
from beryl.journal.label import read_label
from beryl.journal.replay import check_bytes
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError


def as_salvaged(spec: ClusterSpec) -> None:
    """Its start then cuts the journals to ends that agree, and begins a term, like a promotion."""
    site = read_site(spec.data) or m.Site()
    follows = site.role == e.SITE_ROLE_FOLLOWER
    if follows and site.paired:
        raise InputError("this site can be promoted: run beryl dr follow, and beryl dr promote")
    if (follows or site.role == e.SITE_ROLE_FENCED) and other_site_leads(spec, site):
        raise InputError("the other site answers as the primary; beryl dr follow rejoins it")
    spec = spec.grown(site.shards)
    leased = {each for lease in site.leases for each in (lease.primary, lease.standby) if each}
    for source in spec.source_names:
        first = spec.folder_of(source)
        if follows and _worth(first, leased)[1] >= 0:
            continue  # It alone has followed, so any other copy is older, however long.
        folders = dict.fromkeys([first, *map(spec.folder_of, spec.copies_of(source))])
        best = max(folders, key=lambda each: _worth(each, leased))
        if best != first:
            _replace(first, best)
    site.accompanied = site.paired = False
    # Under another name, no second site that knew the lost records will follow it.
    site.exchange, site.role = secrets.token_hex(8), e.SITE_ROLE_REHEARSAL
    write_site(spec.data, site)


def _worth(folder: Path, leased: set[str]) -> tuple[bool, int]:
    """A copy that a lease names has every acknowledged record. Of the others, the longest wins."""
    try:
        label = read_label(folder)
        if folder.is_dir() and files(folder, SEGMENT_SUFFIX) and not label.partial:
            return label.identity in leased, check_bytes(folder).end.record
    except JournalError:
        pass
    return False, -1


def _replace(folder: Path, other: Path) -> None:
    """A takeover goes on from the first copy of each journal. What was there is kept."""
    if folder.exists():
        aside = (folder.parent / DROPPED_FOLDER / f"{folder.name}-{n}" for n in itertools.count(1))
        make_folder(folder.parent / DROPPED_FOLDER)
        folder.rename(next(each for each in aside if not each.exists()))
    copy_journal(other, folder, shares_archive=True)
