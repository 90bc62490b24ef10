"""Taking an unacknowledged tail off a journal."""

import shutil

from beryl.journal.cutting import can_cut, cut_after
from beryl.journal.disk import REAL_DISK
from beryl.journal.inspection import check_journal
from beryl.journal.scan import Scan
from beryl.journal.store import Store
from tests.journal.writing import NAME, new_store, segments, stopping, trade


def records(*folders):
    scans = (Scan(folder, [path]) for folder in folders for path in segments(folder))
    return [(each.after, each.body) for scan in scans for each in scan]


def test_a_cut_after_any_record_leaves_the_start_and_keeps_the_rest_aside(tmp_path):
    original = tmp_path / "original"
    with stopping(new_store(original, segment_bytes=1500)) as store:
        trade(store, range(1, 13))
    whole = records(original)
    assert len(segments(original)) > 2
    for last in range(len(whole)):
        folder = shutil.copytree(original, tmp_path / str(last))
        assert can_cut(folder, last)
        cut_after(folder, last, REAL_DISK)
        assert records(folder) == whole[:last]
        assert records(folder / "dropped" / f"after-{last}-1") == whole[last:]
        assert check_journal(folder).ok
        with stopping(Store(folder, NAME)) as store:
            assert store.position.record == last


def test_it_cannot_cut_to_before_its_snapshots_once_the_start_is_gone(tmp_path):
    with stopping(new_store(tmp_path, segment_bytes=1500)) as store:
        trade(store, range(1, 23))
    segments(tmp_path)[0].unlink()
    assert can_cut(tmp_path, store.position.record)
    assert not can_cut(tmp_path, int(segments(tmp_path)[0].stem))
