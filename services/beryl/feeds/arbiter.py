"""Makes one shard's packets, from both channels and in any order, into one unbroken sequence."""

from typing import Final, final

from beryl.feeds.packets import Packet
from beryl.model import messages as m

# Packets beyond a gap wait, up to this many updates. Recovery brings whatever is turned away.
_MOST_HELD: Final = 200_000


@final
class Arbiter:
    """Its batches hold each update once, with its symbol and underlying filled in."""

    def __init__(self, shard: int) -> None:
        self.position = m.FeedPosition(shard)
        self._last_run = 0
        # The run that packets last told of, how far it has come, and its updates beyond a gap.
        self._heard_run = self._heard = 0
        self._held: dict[int, m.MarketUpdate] = {}
        self._definitions: dict[int, m.SeriesNotice | m.StrategyNotice] = {}
        self._order_classes: dict[int, str] = {}

    @property
    def has_gap(self) -> bool:
        at = self.position
        return self._heard_run != at.run or self._heard > at.sequence

    def hear(self, packet: Packet) -> m.FeedBatch:
        if packet.run != self._last_run:  # One channel may still be telling of that.
            if packet.run != self._heard_run:
                self._heard_run, self._heard, self._held = packet.run, 0, {}
            self._heard = max(self._heard, packet.first + len(packet.updates) - 1)
            passed = self.position.sequence if packet.run == self.position.run else 0
            for update in packet.updates:
                if update.sequence > passed and len(self._held) < _MOST_HELD:
                    self._held[update.sequence] = update
        return self._release()

    def recover(self, batch: m.FeedBatch) -> m.FeedBatch:
        """Takes a gateway's replay, or a whole snapshot. Packets may have overtaken either."""
        at = self.position
        if batch.run == self._last_run or (batch.run == at.run and batch.through <= at.sequence):
            return m.FeedBatch()
        if batch.snapshot:
            self._definitions.clear()
            self._order_classes.clear()
        else:
            batch.updates = [each for each in batch.updates if each.sequence > at.sequence]
        for update in batch.updates:
            self._complete(update)
        if batch.run != at.run:
            self._last_run = at.run
        at.run, at.sequence = batch.run, batch.through
        return batch

    def resume(self) -> m.FeedBatch:
        """After a recovery. What still waits is forgotten, so that a false packet is too."""
        batch = self._release()
        self._heard_run, self._heard, self._held = self.position.run, self.position.sequence, {}
        return batch

    def _release(self) -> m.FeedBatch:
        at, batch = self.position, m.FeedBatch(self.position.shard)
        while at.run == self._heard_run and at.sequence + 1 in self._held:
            at.sequence += 1
            batch.updates.append(self._held.pop(at.sequence))
            self._complete(batch.updates[-1])
        return batch

    def _complete(self, update: m.MarketUpdate) -> None:
        if isinstance(update, (m.SeriesNotice, m.StrategyNotice)):
            self._definitions[update.product] = update
        elif isinstance(update, m.OrderClose):
            update.underlying = self._order_classes.pop(update.order_id, "")
        elif isinstance(update, (m.Top, m.Sale, m.OrderNotice, m.AuctionNotice, m.AuctionEnd)):
            known = self._definitions.get(update.product)
            if known is not None:
                update.symbol, update.underlying = known.symbol, known.underlying
            if isinstance(update, m.OrderNotice):
                self._order_classes[update.order_id] = update.underlying
