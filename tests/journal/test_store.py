"""Reopening, rotation, ownership and history."""

import os
import subprocess
import sys

import pytest

from beryl.journal.frames import JournalError
from beryl.journal.inspection import check_journal
from beryl.journal.machines import hash_of
from beryl.journal.store import Store
from beryl.model import enums as e
from beryl.model import messages as m
from tests.journal.writing import (
    NAME,
    SET_UP,
    events_of,
    flip,
    history,
    new_store,
    order,
    segments,
    snapshots,
    stop,
    stopping,
    trade,
)
from tests.support.needs import ROOT


@pytest.mark.parametrize("end", [stop, Store.abandon])
@pytest.mark.parametrize("segment_bytes", [1, 2000, 1 << 20])
def test_a_reopened_store_carries_on_as_if_it_had_never_stopped(tmp_path, end, segment_bytes):
    with stopping(new_store(tmp_path / "steady")) as steady:
        expected = trade(steady, range(1, 41))
    assert any(isinstance(event, m.Trade) for event in expected)
    store = new_store(tmp_path / "stopped", segment_bytes=segment_bytes)
    events = trade(store, range(1, 21))
    state = hash_of(store.machine)
    end(store)
    with stopping(Store(tmp_path / "stopped", NAME, segment_bytes)) as store:
        assert hash_of(store.machine) == state
        assert events + trade(store, range(21, 41)) == expected
    assert check_journal(tmp_path / "stopped").state_hash == hash_of(steady.machine)


def test_the_directory_has_a_journal_too(tmp_path):
    with stopping(Store(tmp_path, "coordinator")) as store:
        store.apply(5, m.Amend("test", SET_UP[0]))
    with stopping(Store(tmp_path, "coordinator")) as store:
        assert store.machine.trading_date == 20250925
    with pytest.raises(JournalError, match="holds the journal of coordinator, not shard-0"):
        Store(tmp_path, NAME)


def test_a_commit_is_one_record_and_what_was_not_committed_is_gone(tmp_path):
    store = new_store(tmp_path)
    store.apply(9, order(1))
    store.apply(3, order(2))
    assert [step.stamp for step in store.commit()] == [9, 9]
    assert (store.commit(), store.position.record) == ([], 2)
    state = hash_of(store.machine)
    store.apply(10, order(3))
    store.abandon()
    with stopping(Store(tmp_path, NAME)) as store:
        assert hash_of(store.machine) == state


def test_rotation_keeps_every_segment_and_two_snapshots(tmp_path):
    with stopping(new_store(tmp_path, segment_bytes=2000)) as store:
        trade(store, range(1, 41))
    sizes = [path.stat().st_size for path in segments(tmp_path)]
    assert len(sizes) > 3
    assert all(2000 <= size < 3000 for size in sizes[:-1])
    assert len(snapshots(tmp_path)) == 2


def test_one_owner_at_a_time(tmp_path):
    refusal = f"in use by process {os.getpid()}"
    with stopping(new_store(tmp_path)) as store:
        with pytest.raises(JournalError, match=refusal):
            Store(tmp_path, NAME, patience=0.05)
        trade(store, [1])
        assert check_journal(tmp_path).state_hash == hash_of(store.machine)
    stop(Store(tmp_path, NAME))


def test_history_resumes_from_any_sequence_across_segments(tmp_path):
    store = new_store(tmp_path, segment_bytes=1500)
    before = store.position.sequence
    events = trade(store, range(1, 16))
    stop(store)
    with stopping(Store(tmp_path, NAME, 1500)) as store:
        events += trade(store, range(16, 26))
        assert len(history(store)) > 3
        for seen in range(len(events) + 1):
            assert events_of(store, before + seen) == events[seen:]


def test_a_long_history_comes_in_pages(tmp_path):
    events = []
    with stopping(new_store(tmp_path)) as store:
        before = store.position.sequence
        for number in range(1, 2501):
            store.apply(number, order(number))
            if number % 50 == 0:
                events += [event for step in store.commit() for event in step.events]
    with stopping(Store(tmp_path, NAME)) as store:
        events += trade(store, [2501])
        pages = history(store, before)
        assert len(pages) > 1
        assert [event for page in pages for event in page] == events
        assert events_of(store, before + 5000) == events[5000:]


@pytest.mark.timeout(20)
@pytest.mark.parametrize(
    "spoil",
    [os.remove, lambda path: flip(path, -1), lambda path: os.truncate(path, 110)],
    ids=["removed", "flipped", "cut"],
)
def test_history_does_not_pass_over_a_segment_spoilt_since_start_up(tmp_path, spoil):
    with stopping(new_store(tmp_path, segment_bytes=1500)) as store:
        trade(store, range(1, 21))
        spoil(segments(tmp_path)[1])
        with pytest.raises(JournalError):
            history(store)


def test_killing_the_writer_loses_nothing_committed(tmp_path):
    stop(new_store(tmp_path))
    stored = 0
    for wanted in (1, 13, 60):
        command = [sys.executable, "-m", "tests.journal.writing", tmp_path, str(stored + 1)]
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as writer:
            try:
                committed = [int(writer.stdout.readline()) for _ in range(wanted)]
                with pytest.raises(JournalError, match=f"in use by process {writer.pid}"):
                    Store(tmp_path, NAME)
            finally:
                writer.kill()
            committed += map(int, writer.stdout)
        store = Store(tmp_path, NAME)
        reports = [each for each in events_of(store) if isinstance(each, m.OrderReport)]
        accepted = [each.request for each in reports if each.kind == e.REPORT_KIND_ACCEPTED]
        store.abandon()
        stored = len(accepted)
        assert accepted == list(range(1, stored + 1))
        assert stored - committed[-1] in (0, 1)
    assert check_journal(tmp_path).ok
