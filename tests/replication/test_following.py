"""A feed and a pursuit, joined directly, between two real journals."""

import itertools
import shutil
from collections import deque

import pytest

from beryl.journal.archive import archive_segments, archived_segments
from beryl.journal.frames import JournalError
from beryl.journal.inspection import check_journal
from beryl.journal.machines import hash_of
from beryl.journal.mirror import Mirror
from beryl.journal.store import Store
from beryl.model import messages as m
from beryl.replication.feed import Feed
from beryl.replication.pursuit import Pursuit
from tests.journal.writing import NAME, events_of, new_store, order, segments, stopping, trade


class Pair:
    def __init__(self, primary, follower, is_counted_on=False):
        self.primary, self.follower = primary, follower
        self.mirror = Mirror(follower, map(str, itertools.count()).__next__)
        self.snapshots_sent = 0
        self._is_counted_on = is_counted_on
        self.connect()

    def connect(self):
        self._up, self._down, tape = deque(), [], self.primary.tape
        self._feed = Feed(tape, self._down.append, lambda: m.Shipment(b"", tape.head))
        self._pursuit = Pursuit(self.mirror, self._up.append, lambda: self._is_counted_on)
        self.flow()

    def flow(self):
        self._feed.pump(self.primary.tape.head)
        while self._up or self._down:
            while self._up:
                self._feed.receive(self._up.popleft())
            self._feed.pump(self.primary.tape.head)
            frames, self._down[:] = self._down[:], []
            self.snapshots_sent += sum(isinstance(each, m.SnapshotPiece) for each in frames)
            if frames:
                self._pursuit.receive(frames)
        self.mirror.apply()
        self.mirror.tidy()

    def compare_hashes(self):
        self.primary.checkpoint()
        record = self.primary.position.record
        self.primary.record_digest()
        self.flow()
        return self.mirror.verified == record

    def assert_equal(self):
        assert self.follower.position == self.primary.position
        state = hash_of(self.primary.machine)
        assert hash_of(self.follower.machine) == check_journal(self.follower.folder).state_hash
        assert hash_of(self.follower.machine) == state


@pytest.fixture
def primary(tmp_path):
    with stopping(new_store(tmp_path / "a", segment_bytes=2000)) as store:
        trade(store, range(1, 5))
        yield store


def clone(primary):
    folder = shutil.copytree(primary.folder, primary.folder.with_name("b"))
    return stopping(Store(folder, NAME, segment_bytes=2000))


def test_it_keeps_level_across_rotations_and_verifies_hashes(primary):
    with clone(primary) as follower:
        pair = Pair(primary, follower)
        for number in range(5, 30):
            trade(primary, [number])
            pair.flow()
        assert pair.compare_hashes() and pair.snapshots_sent == 0
        pair.assert_equal()
        assert [e.name for e in segments(follower.folder)] == [
            e.name for e in segments(primary.folder)
        ]


@pytest.mark.parametrize("extra", [1, 2, 17, 40])
def test_it_drops_a_tail_that_the_primary_never_had(primary, extra):
    with clone(primary) as follower:
        shared = follower.position.record
        trade(follower, range(100, 100 + extra))
        trade(primary, [5, 6])
        Pair(primary, follower).assert_equal()
        assert segments(follower.folder / "dropped" / f"after-{shared}-1")


def test_one_that_is_far_behind_is_sent_a_snapshot(primary):
    with clone(primary) as follower:
        trade(primary, range(5, 60))
        pair = Pair(primary, follower)
        assert pair.snapshots_sent == 1
        pair.assert_equal()


def trade_and_archive(primary):
    trade(primary, range(5, 60))
    assert len(archive_segments(primary.folder, primary.folder.with_name("archive"))) > 2
    primary.reopen(lambda: None)  # It then has no records in memory.


def test_one_that_is_behind_the_archive_gets_the_whole_history_from_it(primary):
    with clone(primary) as follower:
        trade_and_archive(primary)
        Pair(primary, follower).assert_equal()
        assert events_of(follower) == events_of(primary)


def test_it_starts_over_if_the_archive_has_a_gap(primary):
    with clone(primary) as follower:
        trade_and_archive(primary)
        archived_segments(primary.folder)[-1].unlink()
        with pytest.raises(JournalError):
            Pair(primary, follower)
        Pair(primary, follower).assert_equal()
        assert follower.tape.start() == primary.tape.start()


def test_one_that_starts_over_forgets_the_archive_of_what_it_has_dropped(primary, tmp_path):
    with clone(primary) as follower:
        trade(follower, range(100, 160))
        assert archive_segments(follower.folder, tmp_path / "dropped-history")
        trade(primary, [5, 6])
        Pair(primary, follower).assert_equal()
        assert archived_segments(follower.folder) == []


def test_an_empty_one_starts_over_if_the_start_is_archived_unless_a_lease_names_it(primary):
    trade_and_archive(primary)
    with stopping(Store(primary.folder.with_name("b"), NAME)) as follower:
        Pair(primary, follower, is_counted_on=True)
        assert follower.position.record == 0
        Pair(primary, follower).assert_equal()
        assert follower.tape.start() == primary.tape.start()


def test_a_state_that_has_diverged_is_found_and_replaced(primary):
    with clone(primary) as follower:
        pair = Pair(primary, follower)
        follower.machine.apply(4, order(99))
        assert not pair.compare_hashes()
        assert "is not the primary's" in pair.mirror.divergence and not pair.mirror.is_whole
        primary.checkpoint()
        pair.connect()
        assert pair.mirror.is_whole and pair.compare_hashes()
        pair.assert_equal()
