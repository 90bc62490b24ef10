"""The count of one RPM setting over its sliding window, in bounded memory."""

from collections import deque
from typing import Final

from beryl.model import messages as m

# Up to this many entries the count is exact. Beyond it, neighbours within one slice of the window
# share the later one's stamp, so a count may linger for up to a slice, and never leaves early.
EXACT_ENTRIES: Final = 4096
SLICES: Final = 1024


class Meter:
    """It counts what was stamped from `since` on. Shards' stamps arrive a little out of order."""

    def __init__(self, saved: m.MeterSnapshot) -> None:
        assert saved.setting is not None
        self.setting = saved.setting
        self.since = saved.since
        self.next_warning = saved.next_warning
        self.next_notice = saved.next_notice
        self._stamps = deque(saved.stamps)
        self._counts = deque(saved.counts)
        # The count in the window that ends at the latest stamp.
        self.total = sum(saved.counts)

    def add(self, stamp: int, count: int) -> None:
        if stamp < self.since:
            return
        stamps, counts = self._stamps, self._counts
        at = len(stamps)
        for later in reversed(stamps):
            if later <= stamp:
                break
            at -= 1
        grain = max(self.setting.window // SLICES, 1) if len(stamps) >= EXACT_ENTRIES else 1
        if at and stamps[at - 1] // grain == stamp // grain:
            stamps[at - 1] = stamp
            counts[at - 1] += count
        else:
            stamps.insert(at, stamp)
            counts.insert(at, count)
        self.total += count
        while stamps[0] <= stamps[-1] - self.setting.window:
            stamps.popleft()
            self.total -= counts.popleft()

    def used(self, now: int) -> int:
        used = self.total
        for stamp, count in zip(self._stamps, self._counts, strict=True):
            if stamp > now - self.setting.window:
                break
            used -= count
        return used

    def snapshot(self) -> m.MeterSnapshot:
        entries = list(self._stamps), list(self._counts)
        return m.MeterSnapshot(
            self.setting, self.since, *entries, self.next_warning, self.next_notice
        )
