"""Where a reader of reports starts in each source."""

from beryl.gateway.backend import Backend
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError
from beryl.model.sources import SITE


def starting_cursors(
    backend: Backend,
    asked: list[m.Cursor],
    heads: dict[str, m.Head | None],
    from_start: bool = False,
) -> list[m.Cursor]:
    """One for each of `heads`, where None is a source that is down, and then any for the site.

    Cursors from before a promotion go back to where the journals then ended.
    """
    directory, given = backend.directory, {each.source: each.sequence for each in asked}
    term = given.pop(SITE, 0)
    if term > directory.term:
        raise UnavailableError("this site is no longer the primary")
    cursors = []
    for source, head in heads.items():
        # A reader with other cursors has missed the birth of a shard that was added.
        is_from_start = from_start or (source in directory.added_shards and bool(given))
        now = head.sequence if head else backend.heads.get(source, 0)
        start = 0 if is_from_start else now
        if source in given:
            start = directory.surviving(source, given[source], term)
        if start < 0 or (head and start > head.sequence):
            raise InputError(f"{source} has no sequence {start}; is this the same exchange?")
        cursors.append(m.Cursor(source, start))
    return cursors + ([m.Cursor(SITE, directory.term)] if directory.term else [])
