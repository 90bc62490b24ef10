"""Brings a follower site's journals to ends that agree with each other, and marks the takeover."""

from collections.abc import Awaitable, Callable

from beryl.directory.directory import Directory
from beryl.journal.cutting import last_record_within
from beryl.journal.frames import JournalError
from beryl.journal.mirror import Mirror
from beryl.journal.store import Store
from beryl.model import messages as m

_AUTHOR = "promotion"


async def consistent_ends(
    sources: list[str],
    ask: Callable[[str, m.Question, type[m.JournalEnd]], Awaitable[m.JournalEnd]],
) -> list[m.JournalEnd]:
    """Journals arrive separately, so one may have acted on an event that another never got.

    Such a journal is cut back to before that, which may in turn undercut a third.
    """
    ends = {source: await ask(source, m.AskEnd(), m.JournalEnd) for source in sources}
    while ahead := [each for each in ends.values() if _limits_passed(each.following, ends)]:
        for old in ahead:
            question = m.AskEnd(_limits_passed(old.following, ends))
            ends[old.source] = new = await ask(old.source, question, m.JournalEnd)
            new.cut = old.cut + old.record - new.record
    return list(ends.values())


def end_of_journal(store: Store, mirror: Mirror, limits: list[m.Cursor]) -> m.JournalEnd:
    mirror.settle()
    if limits:
        last = last_record_within(store.folder, {each.source: each.sequence for each in limits})
        if last == store.position.record or not mirror.cut(last):
            raise JournalError(
                f"{store.folder} cannot be cut back to agree with the other journals"
            )
    at, machine = store.position, store.machine
    cursors = [m.Cursor(*item) for item in machine.following.items()]
    return m.JournalEnd(store.name, at.record, at.sequence, machine.stamp, at.chain, cursors)


def journal_takeover(store: Store, takeover: m.Takeover, now: int) -> m.ApplyResponse:
    """The classes that were open then open again, as they would in the morning."""
    directory = store.machine
    assert isinstance(directory, Directory)
    for change in (takeover, *map(m.OpenTrading, sorted(directory.open_classes))):
        store.apply(now, m.Amend(_AUTHOR, change))
    store.commit()
    return m.ApplyResponse()


def _limits_passed(following: list[m.Cursor], ends: dict[str, m.JournalEnd]) -> list[m.Cursor]:
    reached = ((ends[each.source], each.sequence) for each in following if each.source in ends)
    return [m.Cursor(end.source, end.sequence) for end, at in reached if at > end.sequence]
