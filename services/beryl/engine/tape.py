"""What a shard keeps of its trades, so that they can be found in its journal and corrected."""

from bisect import bisect_right
from typing import Final, final

from mypy_extensions import i64

from beryl.model.messages import Correction, TapeSnapshot

# A trade's event lies no further than this beyond the last mark at or below its id.
MARK_SPACING: Final = 2048


@final
class Tape:
    """It reaches back to the start of the trading day before this one."""

    def __init__(self, saved: TapeSnapshot) -> None:
        self._trade_ids = list(saved.trade_ids)
        self._sequences = list(saved.sequences)
        self._old: i64 = saved.old
        self._next_mark: i64 = 0
        if len(self._sequences) > self._old:
            self._next_mark = self._sequences[-1] + MARK_SPACING
        self.corrections: dict[int, list[Correction]] = {}
        for each in saved.corrections:
            self.add(each)

    def note(self, trade_id: i64, sequence: i64) -> None:
        if sequence >= self._next_mark:
            self._trade_ids.append(trade_id)
            self._sequences.append(sequence)
            self._next_mark = sequence + MARK_SPACING

    def add(self, correction: Correction) -> None:
        self.corrections.setdefault(correction.trade_id, []).append(correction)

    def mark_before(self, trade_id: int) -> int | None:
        """None if the trade is too old, or there has been none."""
        at = bisect_right(self._trade_ids, trade_id)
        return self._sequences[at - 1] if at else None

    def start_day(self, date_ended: i64) -> None:
        old = self._old
        self._trade_ids, self._sequences = self._trade_ids[old:], self._sequences[old:]
        self._old, self._next_mark = len(self._trade_ids), 0
        kept = self.corrections.items()
        self.corrections = {id: own for id, own in kept if own[0].trading_date >= date_ended}

    def snapshot(self) -> TapeSnapshot:
        corrections = [each for own in self.corrections.values() for each in own]
        return TapeSnapshot(self._trade_ids, self._sequences, self._old, corrections)
