"""beryl journal archive"""

import shutil

import pytest

from beryl.journal.inspection import check_journal
from beryl.journal.machines import hash_of
from beryl.journal.store import Store
from tests.journal.writing import NAME, events_of, new_store, segments, stopping, trade
from tests.support.commands import beryl, beryl_json


@pytest.fixture
def store(tmp_path):
    with stopping(new_store(tmp_path / "data" / NAME, segment_bytes=1500)) as store:
        trade(store, range(1, 31))
        yield store


def test_history_and_recovery_survive_it_while_the_journal_is_written(tmp_path, store):
    before, events = segments(store.folder), events_of(store)
    moved = beryl_json("journal", "archive", tmp_path / "data", tmp_path / "old")["moved"]
    old = segments(tmp_path / "old" / NAME)
    assert len(moved) == len(old) > 1
    assert [each.name for each in (*old, *segments(store.folder))] == [e.name for e in before]
    events += trade(store, [31])
    assert events_of(store) == events
    copy = shutil.copytree(store.folder, tmp_path / "copy")
    assert check_journal(copy).state_hash == hash_of(store.machine)
    with stopping(Store(copy, NAME)) as reopened:
        assert events_of(reopened) == events


def test_two_copies_share_an_archive_and_keep_what_they_are_told_to(tmp_path, store):
    other = shutil.copytree(store.folder, tmp_path / "data-b" / NAME)
    count = len(segments(other))
    beryl("journal", "archive", other, tmp_path / "old", "--keep", count - 1)
    assert len(segments(other)) == count - 1
    beryl("journal", "archive", store.folder, tmp_path / "old")
    assert len(segments(tmp_path / "old" / NAME)) + len(segments(store.folder)) == count


def test_another_exchanges_archive_or_a_second_one_is_refused(tmp_path, store):
    with stopping(new_store(tmp_path / "other" / NAME, segment_bytes=1500)) as other:
        trade(other, range(2, 31))
    beryl("journal", "archive", other.folder, tmp_path / "old")
    before = segments(store.folder)
    refusal = beryl("journal", "archive", store.folder, tmp_path / "old", status=1)
    assert "is it another exchange's?" in refusal.stderr
    refusal = beryl("journal", "archive", other.folder, tmp_path / "new", status=2)
    assert f"is archived in {tmp_path / 'old' / NAME}" in refusal.stderr
    refusal = beryl("journal", "archive", store.folder, tmp_path / "data", status=2)
    assert "is a journal's own folder" in refusal.stderr
    assert segments(store.folder) == before
    beryl("journal", "archive", store.folder, tmp_path / "own")
    assert events_of(store)[0].sequence == 1
