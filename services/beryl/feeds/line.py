"""A gateway's copy of one shard's part of one feed. Subscribers read it, and never the shard."""

from typing import Final, final

from mypy_extensions import i64

from beryl.model.feeds import Picture, conflated, in_classes, number
from beryl.model.messages import FeedBatch, FeedPosition, MarketUpdate

# At least this many of the latest updates can be replayed.
UPDATES_KEPT: Final = 100_000
_UPDATES_PER_BATCH: Final = 5000


@final
class Line:
    def __init__(self, shard: i64) -> None:
        self.shard = shard
        # It is zero until the first snapshot has come.
        self.run: i64 = 0
        self.through: i64 = 0
        self._picture = Picture()
        self._recent: list[MarketUpdate] = []

    def take(self, batch: FeedBatch) -> None:
        """The batch is the shard's next. Its updates get the feed's sequences."""
        if batch.snapshot:
            self._picture, self._recent = Picture(), []
            self._picture.classes = {each: {} for each in batch.underlyings}
        else:
            number(batch.updates, batch.through)
            if len(self._recent) > UPDATES_KEPT + UPDATES_KEPT // 4:
                del self._recent[:-UPDATES_KEPT]
            self._recent += batch.updates
        self._picture.take(batch.updates)
        self.run, self.through = batch.run, batch.through

    def read(self, at: FeedPosition, classes: frozenset[str], conflate: bool) -> list[FeedBatch]:
        """Brings a reader up to date, by replay if it can and otherwise by a snapshot."""
        if self.run == 0:
            return []
        missed: i64 = self.through - at.sequence
        if self.run == at.run and missed <= 0:  # It may come from a gateway that is ahead.
            return []
        is_replay = self.run == at.run and missed <= len(self._recent)
        at.run, at.sequence = self.run, self.through
        if not is_replay:
            return self._snapshot(classes)
        updates = in_classes(self._recent[len(self._recent) - missed :], classes)
        pieces = _pieces(conflated(updates) if conflate else updates)
        batches = [FeedBatch(self.shard, self.run, each[-1].sequence, each) for each in pieces]
        if batches:
            batches[-1].through = self.through
        return batches

    def _snapshot(self, classes: frozenset[str]) -> list[FeedBatch]:
        known = self._picture.classes
        names = sorted(known.keys() & classes if classes else known)
        updates = [update for name in names for update in known[name].values()]
        batches = [
            FeedBatch(self.shard, self.run, self.through, each, True, more=True)
            for each in _pieces(updates) or [[]]
        ]
        batches[0].underlyings = names
        batches[-1].more = False
        return batches


def _pieces(updates: list[MarketUpdate]) -> list[list[MarketUpdate]]:
    starts = range(0, len(updates), _UPDATES_PER_BATCH)
    return [updates[at : at + _UPDATES_PER_BATCH] for at in starts]
