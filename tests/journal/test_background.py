"""Snapshots that a forked process writes while trading goes on."""

import os
import signal

import psutil

from beryl.journal import background
from beryl.journal.folder import FolderLock
from beryl.journal.inspection import check_journal
from beryl.journal.machines import hash_of, state_hash
from beryl.journal.snapshots import read_snapshot
from beryl.journal.store import Store
from tests.journal.writing import NAME, new_store, order, snapshots, stop, stopping
from tests.support.waiting import until


def rotate(store):
    """Returns the process that writes the snapshot."""
    before = set(psutil.Process().children())
    store.snapshots.forks = True
    store.rotate_if_full()
    [child] = set(psutil.Process().children()) - before
    return child


def test_it_holds_the_state_of_its_own_moment(tmp_path):
    with stopping(new_store(tmp_path, segment_bytes=1)) as store:
        expected = hash_of(store.machine)
        rotate(store)
        for number in range(1, 50):
            store.apply(number, order(number))
            store.commit()
        store.snapshots.is_busy(wait=True)
        [path] = snapshots(tmp_path)
        assert state_hash(read_snapshot(path).state) == expected != hash_of(store.machine)
    assert check_journal(tmp_path).ok


def test_one_that_cannot_be_written_costs_nothing_but_a_longer_replay(tmp_path):
    store = new_store(tmp_path, segment_bytes=1)
    (tmp_path / f"{store.position.record + 1:020d}.draft").symlink_to("/dev/full")
    rotate(store)
    store.snapshots.is_busy(wait=True)
    assert not store.snapshots.forks
    store.apply(1, order(1))
    store.commit()
    store.abandon()
    assert snapshots(tmp_path) == list(tmp_path.glob("*.draft")) == []
    with stopping(Store(tmp_path, NAME)) as reopened:
        assert hash_of(reopened.machine) == hash_of(store.machine)


def rotate_and_hang(store, monkeypatch):
    hooks = [signal.pause]
    os.register_at_fork(after_in_child=lambda: [hook() for hook in hooks])
    with monkeypatch.context() as patch:
        patch.setattr(background, "_START_SECONDS", 0.2)
        try:
            return rotate(store)
        finally:
            hooks.clear()


def test_one_that_hangs_as_it_is_forked_gives_way_to_the_next(tmp_path, monkeypatch):
    with stopping(new_store(tmp_path, segment_bytes=1)) as store:
        child = rotate_and_hang(store, monkeypatch)
        until(lambda: not store.snapshots.is_busy())
        assert not child.is_running() and snapshots(tmp_path) == []
        store.checkpoint()
        store.snapshots.is_busy(wait=True)
        assert store.snapshots.forks and len(snapshots(tmp_path)) == 1
        for forks in True, False:
            rotate_and_hang(store, monkeypatch)
            until(lambda: not store.snapshots.is_busy())
            assert store.snapshots.forks == forks


def test_one_that_hangs_does_not_keep_the_folder_locked(tmp_path, monkeypatch):
    store = new_store(tmp_path, segment_bytes=1)
    rotate_and_hang(store, monkeypatch)
    try:
        store._lock.release()  # As the death of its process would.
        FolderLock(tmp_path).release()
    finally:
        store.abandon()


def test_it_does_not_outlive_the_store(tmp_path):
    store = new_store(tmp_path, segment_bytes=1)
    child = rotate(store)
    stop(store)
    assert not child.is_running()
    assert len(snapshots(tmp_path)) == 1
