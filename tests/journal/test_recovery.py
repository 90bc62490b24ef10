"""Torn tails, which start-up cuts off, and damage, which stops it."""

import hashlib
import re
import shutil
import struct
import zlib
from contextlib import closing

import pytest

from beryl.journal import frames
from beryl.journal.background import Snapshotter
from beryl.journal.disk import REAL_DISK
from beryl.journal.frames import FRAME_HEADER_SIZE, SEGMENT_HEADER_SIZE, JournalError
from beryl.journal.inspection import check_journal
from beryl.journal.machines import hash_of
from beryl.journal.scan import Scan
from beryl.journal.snapshots import read_snapshot
from beryl.journal.store import Store
from beryl.journal.writer import Writer
from beryl.model import messages as m
from beryl.wire import encode
from tests.journal.writing import NAME, flip, new_store, order, segments, snapshots, stopping, trade


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != "lock"}


def assert_refused(folder, message, bytes_show_it=True):
    """Start-up and verify both say so, and neither changes a file."""
    before = contents(folder)
    with pytest.raises(JournalError, match=re.escape(message)):
        Store(folder, NAME)
    assert message in check_journal(folder).error
    assert check_journal(folder, replay=False).ok != bytes_show_it
    assert contents(folder) == before


@pytest.fixture
def rotated(tmp_path):
    """The hash of a state whose journal, in tmp_path, has several segments and did not close."""
    store = new_store(tmp_path, segment_bytes=1500)
    trade(store, range(1, 23))
    store.abandon()
    assert len(segments(tmp_path)) > 3
    return hash_of(store.machine)


@pytest.mark.parametrize("padding", [0, 4096], ids=["at the end", "in allocated space"])
def test_a_tail_torn_at_any_byte_is_cut_and_writing_goes_on(tmp_path, padding):
    store = new_store(tmp_path)
    state = hash_of(store.machine)
    trade(store, [1])
    store.abandon()
    [path], last = segments(tmp_path), list(Scan(tmp_path))[-1].offset
    whole = path.read_bytes()
    for cut in range(last, len(whole)):
        path.write_bytes(whole[:cut] + bytes(padding))
        store = Store(tmp_path, NAME)
        assert hash_of(store.machine) == state
        assert path.stat().st_size == last
        trade(store, [1])
        store.abandon()
        assert path.read_bytes() == whole
    [kept] = tmp_path.glob("*.torn")
    assert kept.read_bytes() == whole[last:-1].rstrip(b"\0")


def test_a_tail_whose_start_never_reached_the_disk_is_torn(tmp_path):
    store = new_store(tmp_path)
    trade(store, [1])
    store.abandon()
    [path], last = segments(tmp_path), list(Scan(tmp_path))[-1].offset
    whole = path.read_bytes()
    for lost in range(1, len(whole) - last):
        path.write_bytes(whole[:last] + bytes(lost) + whole[last + lost :])
        check = check_journal(tmp_path)
        assert (check.ok, check.records, check.torn_bytes) == (True, 1, len(whole) - last)


def test_damage_to_any_byte_before_the_seal_names_the_file_and_offset(tmp_path):
    store = new_store(tmp_path)
    trade(store, [1])
    store.seal()
    store.abandon()
    [path] = segments(tmp_path)
    *starts, seal = [0, *(entry.offset for entry in Scan(tmp_path))]
    for offset in range(seal):
        flip(path, offset)
        start = max(each for each in starts if each <= offset)
        assert_refused(tmp_path, f"{path} is damaged at offset {start}:")
        flip(path, offset)


def test_damage_across_the_last_two_records_is_no_torn_tail(tmp_path):
    store = new_store(tmp_path)
    trade(store, [1, 2])
    store.abandon()
    *_, before, last = Scan(tmp_path)
    flip(last.path, last.offset - 1)
    flip(last.path, last.offset)
    assert_refused(tmp_path, f"{last.path} is damaged at offset {before.offset}:")


@pytest.mark.parametrize("lost", [1, FRAME_HEADER_SIZE])
def test_only_the_last_segment_can_be_torn(tmp_path, rotated, lost):
    path = segments(tmp_path)[1]
    path.write_bytes(path.read_bytes()[:-lost])
    assert_refused(tmp_path, f"{path} is damaged at offset")


def test_a_missing_middle_segment(tmp_path, rotated):
    _, lost, following, *_ = segments(tmp_path)
    lost.unlink()
    assert_refused(tmp_path, f"{following} is damaged at offset 0: it does not follow")


def test_a_missing_last_segment(tmp_path, rotated):
    segments(tmp_path)[-1].unlink()
    assert_refused(tmp_path, "reflects more")


def test_a_missing_last_segment_that_was_begun_after_a_seal(tmp_path):
    store = new_store(tmp_path, segment_bytes=1)
    store.seal()
    store.rotate_if_full()
    store.apply(1, order(1))
    store.commit()
    store.abandon()
    segments(tmp_path)[-1].unlink()
    assert_refused(tmp_path, "reflects more")


def test_all_segments_missing(tmp_path, rotated):
    for path in segments(tmp_path):
        path.unlink()
    assert_refused(tmp_path, "has lost its journal segments")


def test_old_segments_may_go_only_while_a_snapshot_covers_them(tmp_path, rotated):
    segments(tmp_path)[0].unlink()
    assert check_journal(tmp_path).state_hash == rotated
    with stopping(Store(tmp_path, NAME)) as store:
        assert hash_of(store.machine) == rotated
        with pytest.raises(JournalError, match="no longer holds the events after sequence 0"):
            store.history.page(0, store.position.sequence)
    for path in snapshots(tmp_path):
        path.unlink()
    assert_refused(tmp_path, "are missing, and no snapshot covers them")


@pytest.mark.parametrize("index", [0, 1, -2])
def test_swapped_segments(tmp_path, rotated, index):
    one, other = segments(tmp_path)[index], segments(tmp_path)[index + 1]
    data = one.read_bytes()
    one.write_bytes(other.read_bytes())
    other.write_bytes(data)
    assert_refused(tmp_path, f"{one} is damaged at offset 0")


def test_records_and_snapshots_of_another_journal(tmp_path):
    for name, numbers in (("ours", [1, 2]), ("theirs", [3, 2])):
        with stopping(new_store(tmp_path / name)) as store:
            trade(store, numbers)
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    shutil.copy(snapshots(theirs)[0], ours)
    assert_refused(ours, "it belongs to another journal")
    snapshots(ours)[0].unlink()
    own, foreign = list(Scan(ours))[2], list(Scan(theirs))[2]
    spliced = own.path.read_bytes()[: own.offset] + foreign.path.read_bytes()[foreign.offset :]
    own.path.write_bytes(spliced)
    assert_refused(ours, f"offset {own.offset}: record 3 breaks the hash chain")


@pytest.mark.parametrize("offset", [0, 8, 20, 100, -1])
def test_a_damaged_snapshot_stops_start_up_until_it_is_removed(tmp_path, rotated, offset):
    path = snapshots(tmp_path)[-1]
    flip(path, offset)
    assert_refused(tmp_path, f"{path} is damaged at offset 0: it fails its checksum; remove it")
    path.unlink()
    with stopping(Store(tmp_path, NAME)) as store:
        assert hash_of(store.machine) == rotated


def test_verify_compares_each_snapshot_with_the_replay(tmp_path, rotated):
    older, newer = map(read_snapshot, snapshots(tmp_path))
    Snapshotter(tmp_path, REAL_DISK).write(newer.position, older.state)
    assert f"{newer.path} differs from the replay" in check_journal(tmp_path).error


def append_step(folder, step):
    """Adds a well-formed record, as a release with other rules might. Returns where it is."""
    scan = Scan(folder)
    list(scan)
    body = encode(m.Record([step]))
    after = frames.advance(scan.end, scan.end.sequence + len(step.events), body)
    with closing(Writer(scan.segments[-1], NAME, scan.end, scan.end_offset, REAL_DISK)) as writer:
        writer.write(after, frames.frame(after, body))
        writer.sync()
    return f"{writer.path} at offset {scan.end_offset}: the replay of record 2", after


def test_a_replay_that_disagrees_stops_unless_a_snapshot_is_past_it(tmp_path):
    store = new_store(tmp_path)
    store.abandon()
    events = store.machine.apply(1, order(1))
    events[0].size = 99
    where, position = append_step(tmp_path, m.Step(1, order(1), events))
    assert_refused(tmp_path, f"{where} disagrees with the journal", bytes_show_it=False)
    Snapshotter(tmp_path, REAL_DISK).write(position, encode(store.machine.snapshot()))
    with stopping(Store(tmp_path, NAME)) as store:
        assert (
            store.history.page(position.sequence - len(events), position.sequence)[0][0].size == 99
        )


@pytest.mark.parametrize("command", [None, m.Requests("NOBODY")])
def test_a_replay_that_fails_says_where(tmp_path, command):
    new_store(tmp_path).abandon()
    where, _ = append_step(tmp_path, m.Step(1, command))
    assert_refused(tmp_path, f"{where} fails with", bytes_show_it=False)


def test_a_segment_of_an_unknown_version(tmp_path, rotated):
    path, checked = segments(tmp_path)[-1], SEGMENT_HEADER_SIZE - 4
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, 8, 2)
    struct.pack_into("<I", data, checked, zlib.crc32(data[:checked]))
    path.write_bytes(data)
    assert_refused(tmp_path, f"{path} has format version 2, and this Beryl reads version 1")


def test_a_snapshot_of_an_unknown_version(tmp_path, rotated):
    path = snapshots(tmp_path)[-1]
    data = bytearray(path.read_bytes()[:-32])
    struct.pack_into("<I", data, 8, 2)
    path.write_bytes(data + hashlib.sha256(data).digest())
    assert_refused(tmp_path, f"{path} has format version 2")
